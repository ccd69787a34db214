"""A known site's work, written as its maintenance system would export it."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from analytics.records.synthetic.history import DONE, Order, orders_on
from analytics.records.synthetic.site import CLOSED, AssetClass, Job, Logging, Mode, Site

Row = dict[str, Any]
_DAY = timedelta(days=1)
_OPEN, _OPEN_DAYS = "Open", 10
_FIRST_ORDER = 10_001
_LABOUR_SHARE = 0.4
_METER_DAYS_BEFORE = 200, 1_500


def export_of(site: Site, seed: int = 1, until: datetime = CLOSED) -> str:
    """An export up to an earlier day holds the first finished orders of a later one."""
    logging = site.logging
    rows = [
        row
        for position, kind in enumerate(site.classes)
        for unit in range(len(kind.uses))
        for row in _rows(site, kind, unit, [seed, position, unit])
        if _is_logged(row, site, until)
    ]
    rows.sort(key=lambda row: (row["start"], row["asset"]))
    text = io.StringIO()
    text.write(f"{logging.title}\n\n" if logging.title else "")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(logging.columns.values())
    for number, row in enumerate(rows, _FIRST_ORDER):
        row |= {"order": f"WO-{number}"} | _as_of(row, logging, until)
        writer.writerow(row.get(field, "") for field in logging.columns)
    return text.getvalue()


def _is_logged(row: Row, site: Site, until: datetime) -> bool:
    logging = site.logging
    is_failure = row["work"] == logging.corrective
    if row["start"] < ((is_failure and logging.failures_from) or site.opened):
        return False
    is_raised = logging.shows_open and not is_failure and row["status"] == DONE
    return bool(row["finish"] < until + is_raised * _OPEN_DAYS * _DAY)


def _as_of(row: Row, logging: Logging, until: datetime) -> Row:
    if row["finish"] < until:
        return {end: f"{row[end]:{logging.dates}}" for end in ("start", "finish")}
    unknown = ("start", "finish", "meter", "cost", "labour", "parts")
    return dict.fromkeys(unknown, "") | {"status": _OPEN}


def _rows(site: Site, kind: AssetClass, unit: int, seed: list[int]) -> Iterator[Row]:
    logging = site.logging
    days = (CLOSED - site.opened).days + logging.shows_open * _OPEN_DAYS
    drawn = orders_on(kind, unit, days, logging.cancelled, np.random.default_rng(seed))
    orders = sorted((order for order in drawn if order.day >= 0), key=lambda order: order.day)
    # A stream of its own, so that how a site logs its work does not change the work.
    clerk = np.random.default_rng([*seed, 1])
    for order, meter in zip(orders, _readings(kind, unit, orders, clerk), strict=True):
        start = site.opened + order.day * _DAY
        row = {"asset": kind.tag(unit), "class": kind.name, "status": order.status, "meter": meter}
        times = {"start": start, "finish": start + timedelta(hours=order.hours)}
        costs = _costs(order.cost) if clerk.random() >= logging.uncosted else {}
        yield row | times | costs | _words(order.cause, kind.tag(unit), logging, clerk)


def _costs(cost: float) -> Row:
    shares = {"cost": 1, "labour": _LABOUR_SHARE, "parts": 1 - _LABOUR_SHARE}
    return {field: f"{share * cost:.2f}" for field, share in shares.items()}


def _words(cause: Mode | Job, tag: str, logging: Logging, clerk: np.random.Generator) -> Row:
    text = cause.texts[int(clerk.random() * len(cause.texts))].format(tag=tag)
    words, is_coded = {"description": text, "trade": cause.trade}, clerk.random() >= logging.uncoded
    if isinstance(cause, Job):
        return words | {"work": cause.work, "number": cause.number}
    return words | {"work": logging.corrective, "code": cause.code * is_coded}


def _readings(
    kind: AssetClass, unit: int, orders: list[Order], clerk: np.random.Generator
) -> list[str]:
    if not (kind.meter and orders):
        return [""] * len(orders)
    days = np.array([order.day for order in orders]) + clerk.uniform(*_METER_DAYS_BEFORE)
    readings = kind.meter * kind.uses[unit] * days
    if unit in kind.replaced:
        readings[len(orders) // 2 :] -= readings[len(orders) // 2] - kind.meter
    if unit in kind.mistyped:
        readings[2 * len(orders) // 3] *= 10
    return [
        f"{reading:.0f}" * (order.status == DONE)
        for order, reading in zip(orders, readings, strict=True)
    ]
