import pickle
from collections import Counter
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import ScenarioError
from analytics.records.books import books_of, rows_as_csv, rows_behind
from analytics.records.ledger import Ledger
from cache.sql.schema import ORDER_COLUMNS
from tests.analytics.records.support import day, export

TODAY = date(2026, 1, 1)


def merged(*exports, kept=None, **answers):
    return Ledger.of(exports, answers, kept)


def costs(ledger):
    return books_of(ledger, TODAY).accounts.groupby("heading")["cost"].sum().to_dict()


def order(number, on, cost, **more):
    return {"number": str(number), "date": day(on), "cost": cost} | more


VERSIONS = st.fixed_dictionaries(
    {
        "cost": st.integers(-50, 900),
        "state": st.sampled_from(["done", "open", "cancelled"]),
        "kind": st.sampled_from(["failure", "planned", "other"]),
    }
)


@settings(max_examples=15)
@given(st.lists(st.dictionaries(st.integers(1, 8), VERSIONS), min_size=1, max_size=3), st.randoms())
def test_exports_in_any_order_or_one_by_one_give_what_a_dictionary_does(versions, random):
    exports, latest = [], {}
    for n, own in enumerate(versions):
        own = own | {100 + n: {"cost": 1, "state": "done", "kind": "failure"}}  # its last work
        exports.append(export(f"{n}.csv", *(order(k, k, **row) for k, row in own.items())))
        latest |= own
    done = {"failure": "Failures", "planned": "Other planned work", "other": "Other work"}
    wanted = Counter()
    for row in latest.values():
        wanted[done[row["kind"]] if row["state"] == "done" else row["state"].title()] += row["cost"]
    random.shuffle(exports)
    together, in_turn = merged(*exports), None
    for own in exports:
        in_turn = merged(own, kept=in_turn and Ledger(in_turn.packed))
    for ledger in (together, in_turn):
        found = costs(ledger)
        found.pop("Replaced by a later export", None)
        assert found == dict(wanted)
    books = books_of(together, TODAY)
    assert books.accounts["rows"].sum() == sum(len(own.rows) for own in exports)
    assert books.accounts["cost"].sum() == sum(own.rows["cost"].sum() for own in exports)
    assert books.months.filter(like="cost").sum().sum() == books.spend


def test_with_no_number_a_cost_booked_since_makes_no_second_order():
    first = export("a.csv", {"date": day(1)}, {"date": day(5), "cost": 10})
    later = export("a.csv", {"date": day(1), "cost": 70}, {"date": day(9), "cost": 5})
    ledger = merged(first, later)
    assert (costs(ledger)["Failures"], ledger.is_order.sum()) == (85, 3)
    assert "no order numbers in a.csv and a (2).csv" in " ".join(ledger.notes)


def test_orders_alike_but_for_their_numbers_are_two_and_a_repeated_row_is_one():
    rows = order(1, 1, 10), order(2, 1, 10), order(2, 1, 10)
    assert costs(merged(export("a.csv", *rows))) == {"Failures": 20, "Repeated rows": 10}
    assert costs(merged(export("a.csv", *rows), **{"keep-duplicates": "yes"})) == {"Failures": 30}


def test_two_logs_that_each_count_from_one_lose_nothing():
    failures = export("failures.csv", *(order(n, 100 * n, 10) for n in (1, 2, 3)))
    planned = export("planned.csv", *(order(n, 9 * n, 1, kind="planned") for n in (1, 2, 3)))
    assert costs(merged(failures, planned)) == {"Failures": 30, "Other planned work": 3}


def test_tasks_and_further_lines_go_with_their_order():
    task = {"standing": "task", "kind": "planned"}
    rows = [order(1, 1, 100), order(1, 2, 20), order(2, 40, 3, parent="1", **task)]
    rows += [
        order(3, 1, 4, parent="2", **task),
        order(4, 1, 9, parent="1", state="cancelled", **task),
    ]
    rows += [order(n, 1, 5, parent="lost", **task) for n in (5, 6)]
    ledger = merged(export("a.csv", *rows))
    assert ledger.with_tasks("cost")[ledger.is_order].tolist() == [127, 10]
    assert costs(ledger) == {"Failures": 127, "Other planned work": 10, "Cancelled": 9}
    assert books_of(ledger, TODAY).months["failures"].tolist() == [1]


def test_recurring_jobs_have_a_line_each_and_every_line_its_rows():
    planned = {"kind": "planned"}
    rows = [order(n, 40 * n, 2, description=text, **planned) for n, text in enumerate(["Oil"] * 3)]
    rows += [order(7, 200, 30, description="=Paint", **planned), order(8, 9_000, 6, **planned)]
    rows += [order(9, 3, 50, job="PM-1", **planned), order(10, 3, 1, standing="unreadable")]
    ledger = merged(export("a.csv", *rows))
    books = books_of(ledger, TODAY)
    assert books.accounts.to_numpy().tolist() == [
        ["Recurring job", "PM-1", 1, 50],
        ["Recurring job", "Oil", 3, 6],
        ["Other planned work", "", 1, 30],
        ["Open", "", 1, 6],
        ["Unreadable", "", 1, 1],
    ]
    assert books.months["planned_cost"].tolist() == [52, 2, 2, 0, 0, 0, 30]
    assert rows_behind(ledger, TODAY, "Oil")["Line"].tolist() == [2, 3, 4]
    assert b"'=Paint" in rows_as_csv(ledger, TODAY, "Other planned work")
    with pytest.raises(ScenarioError, match="did you mean 'Failures'"):
        rows_behind(ledger, TODAY, "Failure")


def test_it_is_stored_and_pickled_whole_and_damage_is_named():
    register = [{"asset": "007", "installed": day(3), "price": 9.5}]
    ledger = merged(export("a.csv", order(1, 1, 10), register=register, currency="€"))
    orders = pickle.loads(pickle.dumps(ledger)).orders
    pd.testing.assert_frame_equal(orders.rows, ledger.rows)
    pd.testing.assert_frame_equal(orders.register, ledger.orders.register)
    assert orders.currency == "€"
    assert ORDER_COLUMNS.keys() <= set(orders.rows)
    with pytest.raises(ScenarioError, match="damaged"):
        _ = Ledger(ledger.packed[:-9]).rows
    with pytest.raises(ScenarioError, match=r"b\.csv: its costs are in £, but those of a\.csv"):
        merged(export("b.csv", order(2, 2, 1), currency="£"), kept=ledger)
