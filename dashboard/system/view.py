"""The tabs of the system view, in the order that a manager reads them."""

from collections.abc import Callable

from analytics import Scenario, examples
from analytics.systems.system import SystemScenario
from dashboard.figures import figure
from dashboard.frame import Frame


def is_like(*systems: str) -> Callable[[Scenario], bool]:
    """Accepts scenarios whose diagram is that of one of these example systems."""
    diagrams = [(s["structure"], s.get("subsystems", {})) for s in map(examples.system, systems)]
    return lambda scenario: (
        isinstance(scenario, SystemScenario)
        and (scenario.system.structure, scenario.system.subsystems) in diagrams
    )


def show_system(frame: Frame, *, published: str = "", describe: bool = True) -> None:
    """Every tab for the system in the draft. `describe` adds its diagram and component table."""
    layout = frame.layout()
    with layout.inputs:
        frame.form.number("min_availability", blank="No target")
        frame.form.units()
    result = frame.answer()
    frame.headline(
        result,
        [
            figure(result, "cost_rate", result.metrics["baseline_cost_rate"]),
            figure(result, "availability", 0.8),
        ],
    )
    with layout.body:
        frame.details(result, {})
