"""“Use this fit”: put a fit into a component of a plant, and save that."""

from typing import Any, cast

import streamlit as st

from analytics import Result, ScenarioError
from analytics.failure_data.estimate import Seen, life_and_evidence
from analytics.failure_data.fitting.families import FITTED, FamilyName, KnownShape
from analytics.failure_data.into_system import conversion, converted
from analytics.failure_data.life_fit import LifeFit, fit_in_use
from analytics.failure_data.verdict import FEW
from analytics.paths import value_at, with_value
from analytics.units import Units
from cache.home import StoreError
from dashboard import navigation
from dashboard.designer.workbench import empty_scenario
from dashboard.failure_data.source import Source
from dashboard.failure_data.targets import Target, targets
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft

_OUTCOME = "failure-data:handed over"
_COSTS = ("pm_cost", "failure_cost")
_PARTS = {"life": "life", "repair": "repair time"}


def offer(draft: Draft, result: Result, source: Source | None) -> None:
    """The menu of components beside the button, and under them whatever must be asked first."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        target = _choose_target(draft, source)
    fits = _fits(target, result, source) if target else {}
    unit = result.scenario.time_unit
    if target and target.component:
        unit = target.data.get("time_unit", "")
    olds = dict.fromkeys(fit.scenario.time_unit for fit in fits.values())
    factors = {old: _factor(old, unit) for old in olds}
    is_ready = bool(fits) and all(factors.values())
    if row.button("Use this fit", type="primary", disabled=not is_ready) and target:
        try:
            parts: dict[str, Any] = {}
            for part, fit in fits.items():
                factor = factors[fit.scenario.time_unit] or 1
                if part == "life":
                    parts |= _life_with_evidence(fit, source, factor)
                elif found := fit_in_use(fit):
                    parts[part] = converted(found, factor)
            _hand_over(target, target.component or _new_name(source), parts, result)
        except (ScenarioError, StoreError) as error:
            st.error(escape(f"The fit was not saved: {error}."))
    _show_outcome(result)


def _choose_target(draft: Draft, source: Source | None) -> Target | None:
    """Choosing a component brings its costs along."""
    offered = targets()
    key = f"{draft.page}:target:{source and (source.reading.name, source.component)}"

    def bring_costs() -> None:
        target = offered.get(st.session_state[key])
        if target and target.component and draft.get("measured") != "repair":
            part = value_at(target.data, ("system", "components", target.component)) or {}
            costs = {name: part.get(name) for name in _COSTS}
            if all(costs.values()):
                draft.replace(draft.data | costs | {"currency": target.data.get("currency", "")})

    label = st.selectbox(
        "Use for component…",
        list(offered),
        index=None,
        placeholder="Choose a component",
        help="Put this fit into one of your plants, and plan with it there.",
        key=key,
        on_change=bring_costs,
    )
    return offered.get(label or "")


def _fits(target: Target, result: Result, source: Source | None) -> dict[str, Result]:
    """Those to hand over, by the figure that each gives. With none, it says why."""
    fits = {getattr(result.scenario, "measured", "life"): result}
    if "life" not in fits and not target.component:
        st.caption("A new component needs a life first: show how long it lasts.")
        return {}
    if result.metrics["mean_life"] is None:
        st.caption("These records do not tell how long it lasts, so there is no fit to plan with.")
        return {}
    if (result.metrics["failures"] or 0) < FEW and "life" in fits:
        st.caption(
            "So few failures tend to overstate wear, so a plant takes a more cautious life than "
            "the closest fit, along with how sure it is."
        )
    repairs = source.answer("repairs") if source and "life" in fits else None
    if repairs and fit_in_use(repairs) and st.checkbox("Use the fitted repair times too", True):
        fits["repair"] = repairs
    return fits


def _life_with_evidence(result: Result, source: Source | None, factor: float) -> dict[str, Any]:
    """As a plant that was made from the same records would have it."""
    scenario, in_use = cast(LifeFit, result.scenario), fit_in_use(result)
    family = FITTED[cast(FamilyName, in_use.dist if in_use else "weibull")]
    family = KnownShape(scenario.shape) if scenario.shape else family
    extract = source and source.reading.extracts[source.component]
    seen = (extract and extract.seen) or Seen.of(scenario.records)
    if extract and extract.is_totalled:
        family = FITTED["exponential"]
    return life_and_evidence(seen.scaled(factor), family)


def _hand_over(target: Target, name: str, parts: dict[str, Any], result: Result) -> None:
    plant_id = target.write(_with_parts(target.data, target, name, parts, result))
    what = " and ".join(_PARTS[part] for part in parts if part in _PARTS)
    message = f"{name} now has the fitted {what}." + " Its plant is saved." * bool(plant_id)
    st.session_state[_OUTCOME] = result.run_id, message, target.page, plant_id


def _show_outcome(result: Result) -> None:
    """What was last handed over, for as long as the same fit is on show."""
    run_id, message, path, plant_id = st.session_state.get(_OUTCOME, ("",) * 4)
    if run_id == result.run_id:
        page = navigation.page_at(path)
        st.success(escape(message))
        if not plant_id:
            st.page_link(page.streamlit_page(), label=f"Go to {page.name}")
        elif st.button("Go to the plant"):
            navigation.open_plant(plant_id)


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
        labels["name"] = name
        data = empty_scenario() | labels | {"system": {"components": {name: {}}, "structure": name}}
    component = data["system"]["components"][name]
    costs = {n: cost for n in _COSTS if (cost := getattr(scenario, n)) and not component.get(n)}
    if "life" in parts:  # they were measured against the old life
        component = with_value(component, ("relative_rates",), None)
        component = with_value(component, ("restoration",), None)  # the fit has repairs renew
    return with_value(data, ("system", "components", name), component | costs | parts)
