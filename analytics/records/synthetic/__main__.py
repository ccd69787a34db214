from analytics.records.synthetic import EXAMPLE, EXPORT, export_of

if __name__ == "__main__":
    EXPORT.write_text(export_of(EXAMPLE), encoding="utf-8", newline="\n")
