"""What a page adds to the system view, and the inputs that several of its tabs share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, cast

from analytics import Result, ScenarioError
from analytics.catalogue import validate
from analytics.model import System, SystemScenario
from dashboard.inputs.form import Form
from dashboard.page.draft import Draft

_BEST_FOR_EACH = {"policy": "mixed", "intervals": "per-component", "choose_tests": True}


@dataclass(frozen=True, kw_only=True)
class Study:
    """`settings` start each analysis off, and `details` are extra tabs under the main chart."""

    published: str = ""
    assumptions: str = ""
    settings: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    details: Mapping[str, Callable[[Result], None]] = field(default_factory=dict)

    def ask(self, draft: Draft, analysis: str, guess: Callable[[System], dict[str, Any]]) -> None:
        """Turn the draft to `analysis`, guessing its settings if the page gives none."""
        if draft.data["analysis"] != analysis:
            system = None if analysis in self.settings else valid_system(draft)
            draft.ask(analysis, guess(system) if system else self.settings.get(analysis, {}))

    @property
    def first_plan(self) -> dict[str, Any]:
        """What the plant's plan starts with: a paper's policy, or the best task for each part."""
        return self.settings.get("preventive", _BEST_FOR_EACH)

    def extra_tabs(self, result: Result) -> dict[str, Callable[[], None]]:
        return {name: partial(show, result) for name, show in self.details.items()}


def valid_system(draft: Draft) -> System | None:
    try:
        scenario = validate({"analysis": "availability", "system": draft.get("system")})
    except ScenarioError:
        return None
    return cast(SystemScenario, scenario).system


def outage_inputs(form: Form) -> None:
    form.number("system", "outage_cost")
    form.number("system", "downtime_cost")


def solver_inputs(form: Form) -> None:
    searches = {"auto": "Standard (recommended)", "is-paes": "The thesis's random search"}
    if form.choice("solver", options=searches) == "is-paes":
        form.number("seed")
