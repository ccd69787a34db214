"""“Use for component…”: put a fit into one of the session's systems."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import streamlit as st

from analytics import Result, ScenarioError
from analytics.failure_data.into_system import conversion, converted
from analytics.failure_data.life_fit import fit_in_use
from analytics.failure_data.verdict import FEW
from analytics.paths import with_value
from analytics.units import Units
from dashboard import navigation
from dashboard.designer.workbench import empty_scenario
from dashboard.failure_data.source import Source
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft

_OWN_SYSTEM = "your-system"
_OUTCOME = "failure-data:handed over"
_MAX_COMPONENTS = 2_000
_COSTS = ("pm_cost", "failure_cost")
_PARTS = {"life": "life", "repair": "repair time"}


class Target(NamedTuple):
    """A component of the system on a page. With no name, a system yet to be started."""

    page: str
    component: str = ""

    @property
    def label(self) -> str:
        page = navigation.page_at(self.page).name
        return f"{self.component} ({page})" if self.component else f"Start “{page}” with it"


def choose_target(draft: Draft, source: Source | None) -> Target | None:
    """The menu of components. Choosing one brings its costs along."""
    targets = {target.label: target for target in _targets()}
    key = f"{draft.page}:target:{source and (source.reading.name, source.component)}"

    def bring_costs() -> None:
        target = targets.get(st.session_state[key])
        if target and target.component and draft.get("measured") != "repair":
            system = Draft.of(target.page)
            costs = {n: system.get("system", "components", target.component, n) for n in _COSTS}
            if all(costs.values()):
                draft.replace(draft.data | costs | {"currency": system.labels.currency})

    label = st.selectbox(
        "Use for component…",
        list(targets),
        index=None,
        placeholder="Choose a component",
        help="Put this fit into a system that you have opened or drawn, and plan with it there.",
        key=key,
        on_change=bring_costs,
    )
    return targets.get(label or "")


def hand_over(target: Target, result: Result, source: Source | None) -> None:
    """The button that makes the change, and whatever must be asked first."""
    fits = {getattr(result.scenario, "measured", "life"): result}
    if "life" not in fits and not target.component:
        st.caption("A new component needs a life first: show how long it lasts.")
        return
    if result.metrics["mean_life"] is None:
        st.caption("These records do not tell how long it lasts, so there is no fit to plan with.")
        return
    if (result.metrics["failures"] or 0) < FEW and "life" in fits:
        st.caption(
            "A system takes the fit as certain, so its best age may differ from this page's."
        )
    repairs = source.answer("repairs") if source and "life" in fits else None
    if repairs and fit_in_use(repairs) and st.checkbox("Use the fitted repair times too", True):
        fits["repair"] = repairs
    system = Draft.of(target.page)
    unit = system.labels.time_unit if target.component else result.scenario.time_unit
    factors = {
        old: _factor(old, unit)
        for old in dict.fromkeys(f.scenario.time_unit for f in fits.values())
    }
    name = target.component or _new_name(source)

    if not target.component:
        st.caption(escape(f"It will be called {name}."))
    if st.button("Use this fit", type="primary", disabled=not all(factors.values())):
        try:
            parts = {
                part: converted(found, factors[fit.scenario.time_unit] or 1)
                for part, fit in fits.items()
                if (found := fit_in_use(fit))
            }
        except ScenarioError as error:
            st.error(escape(f"{error}."))
            return
        system.replace(_with_parts(system.data, target, name, parts, result))
        what = " and ".join(_PARTS[part] for part in parts)
        st.session_state[_OUTCOME] = (
            target,
            result.run_id,
            f"{name} now has the fitted {what}, in {Units(unit).plural}.",
        )


def show_outcome(result: Result) -> None:
    """What was last handed over, for as long as the same fit is on show."""
    target, run_id, message = st.session_state.get(_OUTCOME, (None, "", ""))
    if target and run_id == result.run_id:
        page = navigation.page_at(target.page)
        st.success(escape(message))
        st.page_link(page.streamlit_page(), label=f"Go to {page.name}")


def _targets() -> list[Target]:
    found = []
    for page in sorted(navigation.pages(), key=lambda page: page.path != _OWN_SYSTEM):
        components = Draft.of(page.path).get("system", "components")
        if isinstance(components, Mapping) and components:
            found += [Target(page.path, name) for name in list(components)[:_MAX_COMPONENTS]]
        elif page.path == _OWN_SYSTEM:
            found.append(Target(page.path))
    return found


def _factor(old: str, new: str) -> float | None:
    """Ask, if the labels do not tell."""
    return conversion(old, new) or st.number_input(
        escape(f"One {Units(old).singular} here is how many of the system's {Units(new).plural}?"),
        min_value=0.0,
        value=None,
        format="%.12g",
    )


def _new_name(source: Source | None) -> str:
    if source is None:
        return "Component"
    return "Pump" if source.is_example else source.component[:200] or "Component"


def _with_parts(
    data: dict[str, Any], target: Target, name: str, parts: dict[str, Any], result: Result
) -> dict[str, Any]:
    """Costs that were typed here fill in any that the component lacks."""
    scenario = result.scenario
    if not target.component:
        labels = {"time_unit": scenario.time_unit, "currency": scenario.currency}
        data = empty_scenario() | labels | {"system": {"components": {name: {}}, "structure": name}}
    component = data["system"]["components"][name]
    costs = {n: cost for n in _COSTS if (cost := getattr(scenario, n)) and not component.get(n)}
    return with_value(data, ("system", "components", name), component | costs | parts)
