"""A large work-order export into a plant, and that plant into a calendar."""

import analytics
from analytics.analyses.calendar import plan
from analytics.whole_plant import File, read_plant, synthetic
from benchmarks.timing import Row, timed

_CLASSES, _UNITS = 200, 43


def measure() -> list[Row]:
    export, today = large_export(), synthetic.CLOSED.date()
    work = f"{export.count(b'WO-'):,} orders of {_CLASSES} classes"

    def read() -> dict[str, object]:
        return read_plant([File("orders.csv", export)], today=today).scenario

    scenario = read()

    def calendar() -> None:
        plan.searched.cache_clear()
        analytics.run(scenario, remember=False)

    units = f"{_CLASSES * _UNITS:,} units"
    return [
        Row(f"A plant from {work}", "the clock", timed(read, 1), 30, at_most=1),
        Row(f"Its calendar, for {units}", "the clock", timed(calendar, 1), 10, at_most=1),
    ]


def large_export() -> bytes:
    kinds = list(synthetic.TRUTH.values())
    truth = {
        f"Class {n}": kinds[n % len(kinds)]._replace(prefix=f"K{n}", units=_UNITS)
        for n in range(_CLASSES)
    }
    return synthetic.export_text(truth).encode()
