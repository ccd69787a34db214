"""Which spares do we hold?"""

from functools import partial

import streamlit as st

from analytics import Result
from analytics.fields import inputs_of
from analytics.model import Component
from analytics.paths import with_value
from analytics.units import counted
from dashboard.charts.stock import front
from dashboard.inputs.form import Form
from dashboard.inputs.typed_time import typed_box
from dashboard.navigation import page_at
from dashboard.outputs.chart import show_chart
from dashboard.outputs.figures import Figure, figure
from dashboard.outputs.table import show_table
from dashboard.page.draft import Draft
from dashboard.page.frame import Frame
from dashboard.system import undrawn
from dashboard.system.applied import apply
from dashboard.system.headline import show_headline
from dashboard.system.plan.current import FOLLOWING, choose_plan, fill_in, plan_settings
from dashboard.system.study import Study, outage_inputs

_NO_LEAD_TIME = (
    "No repair waits for a part yet, so there is no stock to choose. Say how long a component's "
    "spare part takes to arrive, and what it costs to keep one in store."
)
_STOCK = ["component", "stock", "stock_today", "fill_rate", "mean_wait", "holding_cost"]
_FRONT = ["parts", "component", "stock", "holding_cost_rate", "availability", "estimated"]


def render(frame: Frame, study: Study) -> None:
    draft = frame.draft
    plan_settings(draft, study)
    draft.ask("stock", study.settings.get("stock", FOLLOWING))
    components = draft.get("system", "components") or {}
    stocked = [name for name, part in components.items() if part.get("lead_time") is not None]
    if not stocked:
        st.info(_NO_LEAD_TIME)
        with st.container(border=True, width=420):
            _part_inputs(frame.form, list(components))
        _link_to_the_laundry()
        return
    unpriced = [name for name in stocked if components[name].get("holding_cost") is None]
    layout = frame.layout()
    with layout.inputs:
        choose_plan(frame.form, study, layout.body)
        frame.form.number("min_availability", blank="No target")
        outage_inputs(frame.form)
        with st.expander("Lead times and holding costs", expanded=bool(unpriced)):
            _part_inputs(frame.form, list(dict.fromkeys([*unpriced, *stocked, *components])))
        frame.form.units()
    result = frame.answer(partial(fill_in, draft, study))
    show_headline(frame, layout, result, _figures(result))
    table, scenario = result.tables["stock"], result.scenario
    if (table["stock"] != table["stock_today"]).any():
        layout.headline.button(
            "Hold this stock",
            type="primary",
            icon=":material/inventory_2:",
            help="Puts these numbers into the system, for every tab to use.",
            on_click=_hold,
            args=(draft, result),
        )
    with layout.body:
        if scenario.unknowns:
            undrawn.show_downtime(result)
        else:
            show_chart(front(result), "stock")
        tabs = {
            "The stock": lambda: show_table(table, scenario, _STOCK),
            "Part by part": lambda: show_table(result.tables["front"], scenario, _FRONT),
        }
        frame.details(result, tabs, study.published)
        _link_to_the_laundry()


def _link_to_the_laundry() -> None:
    st.page_link(
        page_at("laundry").streamlit_page(),
        label="One fleet with whole spare machines? See the laundry shop",
        icon=":material/arrow_forward:",
    )


def _part_inputs(form: Form, names: list[str]) -> None:
    """Nothing reaches the draft before the button does, as the first figure redraws the page."""
    draft = form.draft
    name = st.selectbox("Component", names, key=draft.key("stocked", hash(tuple(names))))
    if name is None:
        return
    given = draft.get("system", "components", name)
    typed = st.session_state.setdefault(draft.key("stocked", name, "typed"), {})
    for field, period in (("lead_time", None), ("holding_cost", form.labels.cost_period)):
        about, value = inputs_of(Component)[field], given.get(field)
        if not isinstance(value, dict):  # a distribution is edited in the table
            typed_box(
                about.title,
                about.kind,
                form.labels,
                typed.get(field, value),
                partial(typed.__setitem__, field),
                key=draft.key("stocked", name, field),
                help=about.help,
                period=period,
            )
    st.button("Use these figures", on_click=_use_figures, args=(draft, name, typed))


def _use_figures(draft: Draft, name: str, typed: dict[str, float | None]) -> None:
    data = draft.data
    for field, value in typed.items():
        data = with_value(data, ("system", "components", name, field), value)
    draft.replace(data)


def _figures(result: Result) -> list[Figure]:
    metrics = result.metrics
    today = int(result.tables["stock"]["stock_today"].sum())

    def against_today(metric: str, gain: float | None) -> Figure:
        if gain is None:
            return figure(result, metric)._replace(change="about the same as with today's stock")
        return figure(result, metric, metrics[f"baseline_{metric}"], "today's stock")

    holding = figure(result, "holding_cost_rate")
    if result.tables["stock"]["holding_cost"].isna().all():
        holding = holding._replace(value="Not given")
    return [
        figure(result, "parts")._replace(change=f"today: {today:,}"),
        against_today("cost_rate", metrics["saving"]),
        undrawn.downtime_figure(result)
        if result.scenario.unknowns
        else against_today("availability", metrics["availability_gain"]),
        holding,
    ]


def _hold(draft: Draft, result: Result) -> None:
    system, table = draft.get("system"), result.tables["stock"]
    for name, stock in zip(table["component"], table["stock"].tolist(), strict=True):
        system = with_value(system, ("components", name, "stock"), stock or None)
    note = f"The system now holds {counted(result.metrics['parts'], 'spare part')}."
    apply(draft, {"system": system}, note)
