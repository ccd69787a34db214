"""How each section can be solved. The user never picks: exactly if possible, or else simulated."""

import numpy as np

from analytics.distributions import Continuous, Fixed
from analytics.engines.formulas import tasks_for
from analytics.engines.long_run import LongRun
from analytics.engines.renewal.hidden import TestCycle, cycle_of_tests
from analytics.model.component import Component
from analytics.model.diagram.output import Levels
from analytics.model.equipment import (
    CAUSES,
    PLANNED,
    REPAIR,
    UNDETECTED,
    WAITING_FOR_PART,
    Equipment,
)
from analytics.model.tasks import NEVER


def is_memoryless(equipment: Equipment, *, in_the_long_run: bool = False) -> bool:
    """Whether a Markov chain describes it exactly, with no planned service.

    In the long run, a unit that depends on no other counts only through its mean times.
    """
    layout = equipment.layout
    in_standby = {n for group in layout.standby_groups for n in layout.around(group).components}
    are_all_tied = not in_the_long_run or equipment.crews or equipment.rests
    for name, unit in zip(layout.components, equipment.in_use, strict=True):
        is_tied = are_all_tied or name in in_standby or unit.delivery
        times = unit.life, unit.repair, unit.delivery
        if unit.test_interval or (is_tied and not all(map(_is_exponential, times))):
            return False
        if unit.relative_use or (unit.is_repaired_in_part and not _is_exponential(unit.life)):
            return False
    return True


def has_test_formula(component: Component) -> bool:
    """The cycle of tests is known only for like units that a repair renews."""
    return not (component.is_repaired_in_part or component.relative_use)


def _is_exponential(time: Continuous | None) -> bool:
    return time is None or not time.mean_time or time.ageing == "constant"


def waits_alone(component: Component, units: int) -> bool:
    """With no stock, a failure waits for the part that it ordered, if none can overtake it."""
    is_in_order = units == 1 or isinstance(component.delivery, Fixed)
    return is_in_order and not component.stock and not component.test_interval


def tests_of(component: Component) -> TestCycle | None:
    if not component.test_interval:
        return None
    return cycle_of_tests(component.life, component.repair, component.test_interval)


def by_formula(component: Component, task: str, interval: float, *, classical: bool) -> LongRun:
    """One unit that depends on no other."""
    time_down = np.zeros(len(CAUSES))
    if cycle := tests_of(component):
        failures = stops = 1 / cycle.length
        time_down[[REPAIR, UNDETECTED]] = component.mean_repair, cycle.undetected
        time_down *= failures
        up, down = component.life.mean_time * failures, time_down.sum()
        cost = component.failure_cost * failures + component.test_cost_rate
    else:
        lead = component.delivery.mean_time if component.delivery else 0.0
        stop = component.mean_repair + lead
        waited = component.model_copy(update={"repair": Fixed.model_construct(value=stop)})
        (own,), _ = tasks_for([task], [waited if lead else component], classical=classical)
        rates = own.rates(np.array([interval]))
        up, down, cost, stops, failures = rates[:, 0]
        # A stop on a set date can cut a repair short, so the two are held to their known total.
        planned = min((stops - failures) * component.pm_downtime, down) * (interval < NEVER)
        time_down[PLANNED] = planned
        time_down[WAITING_FOR_PART] = (down - planned) * lead / (stop or 1)
        time_down[REPAIR] = (down - planned) * component.mean_repair / (stop or 1)
    capacity = min(component.capacity or 1, 1)
    return LongRun(
        levels=Levels.either(capacity, np.array(up), np.array(down)),
        failures=np.array([failures]),
        costs=np.array([cost]),
        unplanned_outages=np.array([failures]),
        planned_outages=np.array([stops - failures]),
        time_down=time_down[None],
        blame=capacity * time_down[None],
        demands=np.array([failures]),
        stockouts=np.array([failures * bool(component.delivery)]),
    )
