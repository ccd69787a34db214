"""A timetable as the records that the event loop takes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analytics.engines.simulation.records import DATE, NONE, Extras
from analytics.model.timetable import Timetable, Unit, whole_days
from analytics.model.wiring import Wiring

_MOMENT = 1e-7  # of a day: a unit is back before its twin goes, and a new year has begun


def on_dates(extras: Extras, wiring: Wiring, names: Sequence[str], timetable: Timetable) -> Extras:
    """With the timetable's ages and services. `names` are the components of the wiring's rows."""
    by_component: dict[str, list[Unit]] = defaultdict(list)
    for unit in timetable.units:
        by_component[unit.component].append(unit)

    states, lists, count = extras.states, [np.zeros(0)], 0
    for name, indices in zip(names, wiring.units_by_row, strict=True):
        for index, unit in zip(indices.tolist(), by_component[name], strict=False):
            state = states[index]
            state["first_age"] = unit.running_time
            if unit.task.inspects:
                state["first_inspection"] = round((unit.age + unit.first_due) / unit.interval)
            if _is_listed(unit, timetable):
                state["first_date"], state["too_young"] = count, unit.too_young * timetable.day
                state["holds_dates"] = timetable.holds_dates(unit)
                lists += [timetable.of(unit), np.array([np.inf])]
                count += len(lists[-2]) + 1

    times = np.concatenate(lists)
    days = whole_days(times.clip(0, timetable.horizon))
    stops, numbers = np.unique(days, return_inverse=True)
    shares_setups = timetable.keeps_dates and timetable.setup_cost > 0
    dates = np.zeros(count, DATE)
    dates["time"] = (times + _MOMENT) * timetable.day
    dates["stop"] = numbers if shares_setups else NONE
    dates["is_in_shutdown"] = np.isin(days, timetable.shutdowns)
    paid = np.zeros(len(stops) if shares_setups else 0, bool)
    return extras._replace(dates=dates, is_stop_paid=paid, setup_cost=float(timetable.setup_cost))


def _is_listed(unit: Unit, timetable: Timetable) -> bool:
    """The dates of a unit that often stands by are only a guess at what its meter will say."""
    is_fixed = timetable.holds_dates(unit) or timetable.has_moves
    return unit.is_serviced and (is_fixed or unit.place.pace == 1)
