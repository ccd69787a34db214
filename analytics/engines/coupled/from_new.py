"""A plant over time from new, put together from its sections."""

import math

import numpy as np
from scipy.integrate import cumulative_trapezoid

from analytics.engines.coupled.methods import has_test_formula, is_memoryless, tests_of
from analytics.engines.coupled.splitting import split
from analytics.engines.markov.chain import MAX_STATES_OVER_TIME, chain_of
from analytics.engines.renewal.hidden import HiddenHistory
from analytics.engines.renewal.history import UnitHistory
from analytics.engines.renewal.system_history import histories_of
from analytics.engines.renewal.tabulated import TabulatedHistory
from analytics.engines.simulation.estimates import from_new
from analytics.model.diagram import Diagram
from analytics.model.equipment import Equipment
from analytics.model.system import compiled


def section_histories(
    equipment: Equipment, horizon: float
) -> tuple[Diagram, list[UnitHistory], dict[str, float]]:
    """The diagram of its sections, the history of each, and the errors of those simulated."""
    units = {name: equipment.components[name] for name in equipment.layout.components}
    coupled = {
        n
        for n, c in units.items()
        if c.delivery or (c.test_interval and not (c.life.sd_time and has_test_formula(c)))
    }
    layout, sections = split(equipment, coupled)
    diagram = compiled(layout)
    plain = [name for name in diagram.components if name in units and not units[name].test_interval]
    histories = dict(
        zip(plain, histories_of([units[name] for name in plain], horizon), strict=True)
    )
    errors = {}
    for row, name in enumerate(diagram.components):
        if name in units:
            if cycle := tests_of(units[name]):
                histories[name] = HiddenHistory(cycle, units[name].test_offset or 0, horizon)
        elif is_memoryless(sections[name]) and (
            chain := chain_of(sections[name], most=MAX_STATES_OVER_TIME)
        ):
            times, _, down, failing = chain.from_new(horizon)
            histories[name] = TabulatedHistory(
                times, down, cumulative_trapezoid(failing, times, initial=0)
            )
        else:
            found = from_new(sections[name], horizon)
            histories[name] = TabulatedHistory(found.times, found.down, found.failures)
            errors[row] = found.last_error, found.average_error
    in_order = [histories[name] for name in diagram.components]
    if not errors:
        return diagram, in_order, {}
    down = np.array([history.down(np.array([horizon])) for history in in_order])
    slopes = diagram.state(1 - down, down).slopes[list(errors)]
    last, average = (math.hypot(*column) for column in (slopes * list(errors.values())).T)
    return (
        diagram,
        in_order,
        {"point_unavailability_se": last, "average_unavailability_se": average},
    )
