"""The component table as a file: download it, and load it back or load one's own."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from analytics.records.sheets import Loaded, arrangement, fits_a_workbook, read_components, sheet_of
from analytics.records.tables import Sheet, as_csv, as_excel
from analytics.units import counted
from dashboard.inputs.upload import upload_table
from dashboard.outputs.markup import escape
from dashboard.page.draft import Draft

_HELP = (
    "A row for each component, under headings such as Name, MTBF, MTTR, Shape, PM cost and "
    "Failure cost. A row updates the component of its name, or adds one. "
    "Rows with one name and a Failure mode each are the modes of one asset. "
    "A unit in a heading, as in MTBF (years) or Failure rate (FIT), is converted."
)


def show_component_files(draft: Draft) -> None:
    system, units = draft.data["system"], draft.labels
    components = system["components"]

    def sheet() -> Sheet:
        return Sheet("Components", *sheet_of(components, units, system))

    panel = st.expander(
        "Download or load a spreadsheet",
        icon=":material/table_view:",
        key=f"{draft.page}:component files",
        on_change="rerun",
    )
    if not panel.open:
        return
    with panel:
        if components:
            with st.container(horizontal=True):
                if fits_a_workbook(sheet().rows):
                    _download("Excel", "xlsx", lambda: as_excel([sheet()]))
                _download("CSV", "csv", lambda: as_csv(sheet()))
        upload = upload_table("Load components", key=f"{draft.page}:component file", help=_HELP)
        if upload is None:
            return
        loaded = upload.read(lambda table: read_components(table, system, units))
        if loaded is None:
            return
        if upload.is_new():
            merged = loaded.laid_over(system)
            labels = {name: label for name, label in vars(loaded.units).items() if label}
            draft.replace(draft.data | {"system": merged} | labels)
            st.rerun()
        count = counted(len(loaded.components), "component")
        st.success(escape(" ".join([f"Loaded {count}.", *_diagram(loaded, system), *loaded.notes])))


def _diagram(loaded: Loaded, system: dict[str, Any]) -> list[str]:
    """Quantities draw a diagram that is empty, and leave any other alone."""
    names = list(loaded.components)
    if not (loaded.groups and names):
        return []
    if system.get("structure") == loaded.diagram(names)["structure"]:
        return (
            []
            if system.get("diagram_assumed")
            else [arrangement(names, loaded.groups, loaded.assets)]
        )
    return ["The sheet's quantities were not used, as the diagram is already drawn."]


def _download(label: str, extension: str, write: Callable[[], bytes]) -> None:
    name, icon = f"components.{extension}", ":material/download:"
    st.download_button(f"Components ({label})", write, name, icon=icon, on_click="ignore")
