"""A small site's export, with three failure modes of a pump, a fan on a meter, and four jobs."""

from datetime import date, timedelta

import numpy as np

OPENED, DAYS = date(2022, 1, 1), 1_400
SEAL, BEARING, TRIP = "Seal leak", "Bearing seized", "Tripped"
_HEADER = "Work Order,Description,Asset,Asset Class,Work Type,Actual Start,Failure Code,Cost ($)"


def _rows():
    rng = np.random.default_rng(3)
    for n in range(1, 7):
        pump = f"P-{n}", "Pump"
        for code, shape, scale, cost in (
            (SEAL, 4, 300, 900),
            (BEARING, 4, 420, 1500),
            (TRIP, 1, 250, 200),
        ):
            for count, day in enumerate(np.cumsum(scale * rng.weibull(shape, 30))):
                cause = (" by the motor", " by the cable")[count % 2] if code == TRIP else ""
                yield day, code + cause, *pump, "Corrective", code.split()[0].upper(), cost
        yield from ((day, "Grease round", *pump, "PM", "", 30) for day in range(n, DAYS, 91))
        yield from ((day, "Statutory test", *pump, "PM", "", 80) for day in range(n, DAYS, 365))
    for n in range(1, 5):
        fan = f"F-{n}", "Fan"
        yield from ((day, "Replace belt", *fan, "PM", "", 120) for day in range(9 * n, DAYS, 182))
        yield from ((day, "Clean", *fan, "PM", "", 20) for day in range(n, DAYS, 91))
        yield from (
            (day, "Belt snapped", *fan, "Corrective", "", 700)
            for day in (340 + 5 * n, 1060 + 11 * n)
        )


def _dated(day):
    return OPENED + timedelta(int(day))


ORDERS = f"{_HEADER}\n" + "".join(
    f"{1000 + n},{text},{asset},{kind},{work},{_dated(day)},{code},{cost}\n"
    for n, (day, text, asset, kind, work, code, cost) in enumerate(sorted(_rows()))
    if day < DAYS
)
READINGS = "Asset,Date,Reading (h)\n" + "".join(
    f"F-{n},{_dated(day)},{100 + 4 * n * day}\n" for day in range(0, DAYS, 60) for n in range(1, 5)
)
