"""What would faster repairs buy?"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from analytics import Result, ScenarioError
from analytics.analyses.faster_repairs import Hold, with_faster_repairs
from analytics.analyses.investment import Option
from analytics.fields import inputs_of
from analytics.model import System
from analytics.model.editing.starting_points import first_target
from analytics.running import recall
from analytics.units import Kind, percent
from dashboard.charts.investment import front
from dashboard.inputs.form import Form
from dashboard.inputs.table_editor import column, edit_figures
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.markup import escape
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.system import applied, undrawn
from dashboard.system.headline import show_headline
from dashboard.system.study import Study, solver_inputs, valid_system

_HOLDS: dict[Hold, str] = {
    "shape": "Shrink every repair in proportion",
    "scale": "Trim the longest repairs",
}
_COLUMNS = ["component", "units", "mean_repair_today", "mean_repair", "cost"]


def ask(draft: Draft, study: Study) -> None:
    is_new = "investment" not in draft.settings
    study.ask(draft, "investment", partial(_guess, draft.get("min_availability")))
    if is_new and "investment" in study.settings and (system := valid_system(draft)):
        # An example's target may be one that this version of it has reached.
        draft.set(("min_availability",), _target(draft.get("min_availability"), system))


def render(frame: Frame, study: Study) -> None:
    draft = frame.draft
    ask(draft, study)
    components = draft.get("system", "components") or {}
    if not any(component.get("repair") for component in components.values()):
        st.info("No repair takes any time yet. Give a component a repair time, then come back.")
        return
    if undrawn.is_undrawn(draft):
        st.info("Faster repairs are judged by the plant's availability, which needs a diagram.")
        undrawn.offer_series(draft)
        return
    layout = frame.layout()
    with layout.inputs:
        frame.form.number("min_availability")
        with st.expander("Advanced"):
            hold = st.radio(
                "When repairs get faster",
                list(_HOLDS),
                format_func=_HOLDS.__getitem__,
                help="Only the mean affects this answer. Trimming the longest keeps the pattern's "
                "scale (or median) and changes its shape, which works only for modest cuts.",
                key="hold",
            )
            solver_inputs(frame.form)
        frame.form.units()
    # Prices that the user must type stay where they were before there was an answer.
    prices, answer = layout.body.container(), layout.body.container()
    if "investment" in study.settings:
        prices, answer = answer, prices
    with prices:
        st.subheader("What faster repairs cost", anchor=False)
        st.caption(
            "The answer rests on these prices, which are for each unit. Leave a price empty to "
            "rule a cut out. With a steepness of 1, a cut twice as deep costs twice as much; "
            "with 2, four times."
        )
        _edit_options(frame.form, [name for name, part in components.items() if part.get("repair")])
    if not draft.get("options"):
        unit = draft.labels.singular
        request = (
            f"What would it cost to make a repair one {unit} shorter? "
            "Give a price for at least one component."
        )
        layout.headline.container(key="answer").markdown(escape(request))
        return
    result = frame.answer()
    show_headline(frame, layout, result, _figures(result))
    apply = partial(_apply, draft, study, hold)
    layout.headline.button(
        "Apply these repairs, then plan the service",
        type="primary",
        icon=":material/arrow_forward:",
        on_click=apply,
        args=(draft.get("min_availability"),),
    )
    with answer:
        key = draft.key("front")
        show_chart(
            front(result), key, on_select=partial(_chosen, key, apply), selection_mode="points"
        )
        st.caption("Click any point to apply it to the system instead.")
        repairs = result.tables["repairs"].sort_values("cost", ascending=False)
        tabs = {"The cuts": lambda: show_table(repairs, result.scenario, _COLUMNS)}
        frame.details(result, tabs, study.published)


def _guess(target: float | None, system: System) -> dict[str, Any]:
    """Prices are the user's alone to give."""
    return {"min_availability": _target(target, system), "options": {}}


def _target(wanted: float | None, system: System) -> float:
    """The one wanted, if it is clearly above the availability with no cuts."""
    down = recall({"analysis": "availability", "system": system}).metrics["unavailability"]
    return wanted if wanted and 0 <= 1 - wanted < 0.999 * down else first_target(down)


def _figures(result: Result) -> list[Figure]:
    repairs = result.tables["repairs"]
    cut = (repairs["mean_repair"] < repairs["mean_repair_today"] * (1 - 1e-3)).sum()
    return [
        figure(result, "cost"),
        figure(result, "availability", result.metrics["baseline_availability"], "no cuts"),
        Figure("Repairs made faster", f"{cut:,} of {len(repairs):,}"),
    ]


def _edit_options(form: Form, names: list[str]) -> None:
    draft, fields = form.draft, inputs_of(Option)
    options = draft.get("options") or {}

    def build() -> pd.DataFrame:
        ordered = sorted(names, key=lambda name: name not in options)
        rows = [{"effort": 1, "min_mean_repair": 0} | options.get(name, {}) for name in ordered]
        numbers = pd.DataFrame(rows, columns=list(fields), dtype=float)
        return pd.concat([pd.Series(ordered, name="component"), numbers], axis=1)

    columns = {"component": st.column_config.TextColumn("Component", disabled=True)} | {
        name: column(field, form.labels) for name, field in fields.items()
    }
    price = form.labels.label(f"Price of one {form.labels.singular} less", Kind.MONEY)
    columns["scale"]["label"] = price
    kinds = {name: field.kind for name, field in fields.items()}
    key = form.key("options", *names[:200])
    edited = edit_figures(key, build, kinds, form.labels, column_config=columns, placeholder="")
    priced = edited.dropna(subset="scale").set_index("component")
    draft.set(("options",), {name: row.dropna().to_dict() for name, row in priced.iterrows()})
    form.slot("options", title="Prices")


def _chosen(key: str, apply: Callable[[float], None]) -> None:
    points = st.session_state[f"chart:{key}"]["selection"]["points"]
    if on_front := [point for point in points if point["curve_number"] == 0]:
        apply(on_front[0]["customdata"])


def _apply(draft: Draft, study: Study, hold: Hold, availability: float) -> None:
    try:
        result = recall(draft.data | {"min_availability": availability})
        system = with_faster_repairs(result, hold)
    except ScenarioError as error:
        name = f"The repair of {error.path[2]} " if error.path[-1:] == ("repair",) else ""
        st.toast(escape(f"Not applied. {name}{error.reason if name else error}."), duration="long")
        return
    note = (
        f"Faster repairs are applied, for {result.show('cost')}. With no service the system now "
        f"reaches {percent(result.metrics['availability'])}."
    )
    draft.ask("preventive", study.first_plan)
    name = f"{draft.get('name') or 'System'}"[:170].removesuffix(", after investing")
    applied.apply(draft, {"system": system, "name": f"{name}, after investing"}, note)
