"""Services that follow a calendar's dates."""

from typing import Any

from analytics.engines.simulation.kernel.books import book
from analytics.engines.simulation.kernel.compiling import step
from analytics.engines.simulation.kernel.logic import schedule
from analytics.engines.simulation.kernel.steps import set_running
from analytics.engines.simulation.records import NONE, SERVICES_COST, Extras, World


@step
def head_for_date(world: World, extras: Extras, index: int, has_failed: bool, now: float) -> None:
    """A listed unit is back. Unless it holds its dates, a failure has restarted its clock."""
    unit, state = world.units[index], extras.states[index]
    state.has_failed |= has_failed
    state.is_listed = state.holds_dates or not has_failed
    if not state.is_listed:
        return
    if state.has_failed and state.too_young > 0:
        while extras.dates[state.next_date].time < now + state.too_young:
            state.next_date += 1
    unit.stop = max(extras.dates[state.next_date].time, now)
    schedule(world.contest, index, set_running(unit, now, unit.fails_at - now))


@step
def keep_date(extras: Extras, run: Any, state: Any, now: float) -> bool:
    """The listed service is done. Returns whether that is in a shutdown."""
    date = extras.dates[state.next_date]
    state.next_date += 1
    if date.stop != NONE:
        if extras.is_stop_paid[date.stop]:
            run.own_cost -= extras.setup_cost
            book(extras, run, SERVICES_COST, -extras.setup_cost, now, now)
        extras.is_stop_paid[date.stop] = True
    return date.is_in_shutdown
