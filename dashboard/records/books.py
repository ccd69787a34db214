"""The books on a page: where every row and all the money went, and the rows behind any line."""

from datetime import date

import pandas as pd
import streamlit as st

from analytics.compute.isolation import isolated
from analytics.records.books import DONE, RECURRING, Books, rows_as_csv, rows_behind
from analytics.records.ledger import Ledger
from analytics.units import Kind, Units, counted, listed
from dashboard.charts.review import by_month
from dashboard.outputs.chart import show_chart
from dashboard.outputs.markup import escape
from dashboard.page.waiting import side_question, working

_MOST_JOBS, _MOST_OFFERED, _MOST_ROWS = 5, 1_000, 1_000
_ROW_HEIGHT = 28


def show_books(books: Books, ledger: Ledger, today: date, key: str) -> None:
    st.subheader("Do the books match yours?", anchor=False)
    st.markdown(escape(_sentence(books)))
    table, chart = st.columns([2, 3], gap="medium")
    lines = _lines(books)
    with table:
        cost = Units("", books.currency).label("Cost", Kind.MONEY)
        st.dataframe(
            lines if books.files["cost"].any() else lines.drop(columns="cost"),
            hide_index=True,
            row_height=_ROW_HEIGHT,
            height="content",
            column_config={
                "line": st.column_config.Column("Heading"),
                "rows": st.column_config.NumberColumn("Rows", format="%,d", width=60),
                "cost": st.column_config.NumberColumn(cost, format="%,.0f", width=90),
            },
        )
        jobs = books.accounts["job"][books.accounts["job"] != ""].head(_MOST_OFFERED)
        name = st.selectbox(
            "Open the rows behind a line",
            [*books.accounts["heading"].unique(), *jobs],
            index=None,
            placeholder="Choose a line",
            key=f"{key}:line",
        )
    if len(books.months):
        with chart:
            show_chart(by_month(books.months, books.currency), "months")
    if name:
        with side_question():
            _show_rows(books, ledger, today, name)


def _sentence(books: Books) -> str:
    money, files = Units("", books.currency).money, books.files
    rows, total = counted(files["rows"].sum(), "row"), files["cost"].sum()
    where = listed(files["file"].tolist(), 3)
    if not files["cost"].any():
        return f"Each of the {rows} in {where} is under one heading. No costs were found."
    done = "All" if round(total) == round(books.spend) else money(round(books.spend))
    return (
        f"The {rows} in {where} come to {money(round(total))}. {done} of that was for work done. "
        "Each row is under one heading."
    )


def _lines(books: Books) -> pd.DataFrame:
    """The dearest recurring jobs by name, and the rest of them as one line."""
    accounts = books.accounts
    is_job = accounts["heading"] == RECURRING
    is_minor = is_job & (is_job.cumsum() > _MOST_JOBS) & (is_job.sum() > _MOST_JOBS + 1)
    names = accounts["heading"].where(
        accounts["heading"].isin(DONE), accounts["heading"] + " (not spend)"
    )
    names = names.mask(is_job, "Recurring: " + accounts["job"])
    names = names.mask(is_minor, "Other recurring work")
    lines = accounts[["rows", "cost"]].groupby(names.rename("line"), sort=False).sum()
    lines.loc["All that the files hold"] = books.files[["rows", "cost"]].sum()
    return lines.reset_index()


def _show_rows(books: Books, ledger: Ledger, today: date, name: str) -> None:
    held = st.session_state.get("books:rows")
    if not held or held[0] is not ledger or held[1] != name:
        with working():
            rows = isolated(rows_behind, ledger, today, name, _MOST_ROWS)
        held = st.session_state["books:rows"] = ledger, name, rows
    formats = {
        "Date": st.column_config.DatetimeColumn(format="D MMM YYYY"),
        "Cost": st.column_config.NumberColumn(format="%,.2f"),
        "Hours out": st.column_config.NumberColumn(format="%,.1f"),
    }
    st.dataframe(
        held[2], hide_index=True, row_height=_ROW_HEIGHT, column_config=formats, placeholder=""
    )
    accounts = books.accounts
    count = accounts["rows"][(accounts["heading"] == name) | (accounts["job"] == name)].sum()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            f"Download {counted(count, 'row')}",
            lambda: isolated(rows_as_csv, ledger, today, name),
            "rows.csv",
            icon=":material/download:",
            on_click="ignore",
        )
        cut = f" Only {_MOST_ROWS:,} are shown here." if count > _MOST_ROWS else ""
        st.caption(f"The dearest come first.{cut}")
