from analytics.records.readings import read_records
from analytics.records.tables import read_table


def read(text, **answers):
    answers = {t if ":" in t else t.replace("_", "-"): answer for t, answer in answers.items()}
    return read_records(read_table(text.encode(), "plant.csv", answers))


def records(text, part="", **answers):
    return read(text, **answers).scenarios(part)["lives"]["records"]
