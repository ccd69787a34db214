"""The SQL console."""

import pandas as pd
import streamlit as st

from analytics.files import links
from analytics.history import saved_runs
from analytics.records.tables import Sheet, as_csv
from analytics.units import counted
from cache.run_log import StoreError
from cache.sql.console import MAX_QUERY_LENGTH, Limits, Rows
from dashboard.navigation import Page
from dashboard.outputs.markup import escape
from dashboard.page import address

PARAMETER = "q"

STARTERS = {
    "Latest runs": """\
SELECT name, analysis, summary, date_trunc('second', created_at) AS saved, run_id
FROM runs
ORDER BY created_at DESC
LIMIT 50""",
    "Cheapest plans": """\
SELECT name, cost_rate, currency, time_unit, availability,
       CAST(scenario ->> 'min_availability' AS DOUBLE) AS target, feasible
FROM preventive
ORDER BY feasible DESC, currency, time_unit, cost_rate""",
    "Figures of the last run": """\
SELECT name, metric, value
FROM runs JOIN metrics USING (run_id)
WHERE created_at = (SELECT max(created_at) FROM runs)
ORDER BY metric""",
    "Runs by analysis": """\
SELECT analysis, count(*) AS runs, max(created_at)::DATE AS latest
FROM runs
GROUP BY analysis
ORDER BY runs DESC""",
    "Points of each sweep": """\
SELECT g.name AS sweep, point, summary, run_id
FROM run_groups AS g JOIN runs USING (run_id)
ORDER BY g.created_at DESC, point""",
    "Runs of each plant": """\
SELECT p.name AS plant, analysis, summary, run_id
FROM plants AS p JOIN plant_runs USING (plant_id) JOIN runs AS r USING (run_id)
ORDER BY plant, r.created_at DESC""",
    "Tables and columns": """\
SELECT table_name, string_agg(column_name, ', ' ORDER BY ordinal_position) AS columns
FROM information_schema.columns
GROUP BY table_name
ORDER BY table_name""",
}

_GUIDE = """\
| Table or view | One row for each |
|---|---|
| `runs` | Saved run, with its inputs as JSON in `scenario` |
| `metrics` | Figure of a run, as `metric` and `value` |
| `preventive`, `spares`, `wear_out`… | Run of that analysis, with a column for each figure |
| `preventive_intervals`, `spares_options`… | Row of that table in a result, once a run has it |
| `run_groups` | Point of a sweep |
| `plants` | Saved plant, finished or not, with its inputs as JSON in `scenario` |
| `plant_runs` | Run of a saved plant, as `run_id` and `plant_id` |

Join them with `USING (run_id)`. Times are in UTC, and `NULL` in an interval means never.
"""
_LIMITS = Limits()
_EDITOR, _STARTER, _ASKED, _ANSWER = "sql:editor", "sql:starter", "sql:asked", "sql:answer"


def render() -> None:
    st.set_page_config(page_title=f"{PAGE.name} · Overhaul")
    st.title(PAGE.question, anchor=False)
    st.caption(
        "Write a query in DuckDB's SQL, or start from one below. It runs on a copy of the saved "
        f"runs, so it can change nothing, and stops at {_LIMITS.seconds:g} seconds "
        f"or {_LIMITS.rows:,} rows."
    )
    state = st.session_state
    # On arriving, ask again: the runs may have changed since the last visit.
    if _EDITOR not in state or address.is_revisited():
        first = st.query_params.get(PARAMETER) or state.get(_ASKED) or STARTERS["Latest runs"]
        _ask(first[:MAX_QUERY_LENGTH])
    st.pills("Start from", list(STARTERS), key=_STARTER, on_change=_start_from)
    with st.form("sql", border=False):
        with st.container(key="sql-editor"):
            st.text_area("Query", key=_EDITOR, height="content")
        st.form_submit_button(
            "Run query", type="primary", icon=":material/play_arrow:", on_click=_submit
        )
    st.html("<style>.st-key-sql-editor textarea {font-family: monospace}</style>")
    _publish(state[_ASKED])
    if _ANSWER not in state:
        with st.spinner("Running the query"):
            state[_ANSWER] = _answer(state[_ASKED])
    _show(state[_ANSWER])
    with st.expander("What can I query?"):
        st.markdown(_GUIDE)


def _ask(sql: str) -> None:
    st.session_state[_EDITOR] = st.session_state[_ASKED] = sql
    st.session_state[_STARTER] = next((name for name, q in STARTERS.items() if q == sql), None)
    st.session_state.pop(_ANSWER, None)


def _start_from() -> None:
    if name := st.session_state[_STARTER]:
        _ask(STARTERS[name])


def _submit() -> None:
    _ask(st.session_state[_EDITOR])


def _publish(sql: str) -> None:
    """The address bar holds a link to the query, if it fits. A byte may take three characters."""
    if 3 * len(sql.encode(errors="replace")) <= links.MAX_LENGTH:
        st.query_params[PARAMETER] = sql
    else:
        st.query_params.pop(PARAMETER, None)


def _answer(sql: str) -> Rows | str:
    try:
        return saved_runs.query(sql, _LIMITS)
    except StoreError as error:
        return str(error)


def _show(answer: Rows | str) -> None:
    if isinstance(answer, str):
        message, _, place = answer.partition("\n\n")
        st.error(escape(message), icon=":material/error:")
        if place:
            st.code(place, language=None)
        return
    if answer.cut_short:
        st.warning(f"{answer.cut_short} Narrow it with WHERE to see the rest.")
    if not answer.rows:
        st.info("No rows match. Every answer on the other pages is saved, and can be found here.")
        return
    table = _frame(answer)
    # By default an availability of 0.99999 would be rounded to 1.
    digits = st.column_config.NumberColumn(format="%.12g")
    formats = dict.fromkeys(table.select_dtypes("float").columns, digits)
    st.dataframe(table, hide_index=True, placeholder="NULL", column_config=formats)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download CSV",
            lambda: as_csv(Sheet("Query", answer.columns, answer.rows)),
            "query.csv",
            icon=":material/download:",
            on_click="ignore",
        )
        st.caption(counted(len(answer.rows), "row"))


def _frame(answer: Rows) -> pd.DataFrame:
    """A browser holds whole numbers exactly only up to 2⁵³, so larger ones go as text."""
    columns = {}
    for name, cells in zip(answer.columns, zip(*answer.rows, strict=True), strict=True):
        is_huge = any(isinstance(cell, int) and abs(cell) > 2**53 for cell in cells)
        columns[name] = (
            [cell if cell is None else str(cell) for cell in cells] if is_huge else cells
        )
    return pd.DataFrame(columns)


PAGE = Page(
    path="sql",
    name="SQL console",
    question="What do the saved runs say?",
    blurb="For analysts: query every saved run, its figures and its tables with SQL.",
    icon="database",
    section="Results",
    order=41,
    render=render,
)
