"""A plant on its page: opened from the address, named, and saved after every edit."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import StopException

from analytics import Result, ScenarioError
from analytics.files import links
from analytics.history import saved_plants
from analytics.history.saved_runs import MAX_NAME
from cache.home import StoreError
from dashboard.designer.open_plant import OpenPlant
from dashboard.designer.workbench import empty_scenario
from dashboard.navigation import Page
from dashboard.outputs.markup import escape
from dashboard.page import address
from dashboard.page.draft import Draft, Snapshot
from dashboard.page.frame import Frame

_REVISION, _EARLIER = "rev", "earlier"


@contextmanager
def kept_plant(page: Page) -> Iterator[Frame]:
    """The frame of a page whose draft is a saved plant."""
    draft = Draft.of(page.path)
    frame = Frame(page, example=None, own_address=partial(_open_from_address, draft))
    if not draft.data:
        draft.replace(empty_scenario())
    opened, answers = OpenPlant.of(draft), []

    def in_address(result: Result | None) -> address.Query:
        opened.save_if_edited()
        answers.append(result)
        return _parameters(opened, result)

    def finish() -> None:
        opened.save_if_edited()
        if not answers:
            address.publish_unanswered(keep_link=False)
        with status:
            _show_status(opened)
        with notice:
            _show_notice(opened)

    address.follow(draft, in_address)
    frame.on_refusal = lambda: None
    with st.container(horizontal=True, vertical_alignment="center"):
        _name_box(draft)
        status = st.container(horizontal=True, vertical_alignment="center")
    notice = st.container()
    try:
        yield frame
    except StopException:
        finish()
        raise
    finish()


def _parameters(opened: OpenPlant, result: Result | None) -> address.Query:
    if not opened.plant:
        return address.other_settings(opened.draft)
    if result and not opened.differs:
        saved_plants.add_run(opened.plant.id, result.run_id)
    query = {address.PLANT: opened.plant.id, _REVISION: str(opened.shown_revision)}
    # Unsaved numbers are marked, so that a reload shows them and not the saved plant.
    return query | ({_EARLIER: "1"} if opened.differs else {})


def _open_from_address(draft: Draft) -> bool:
    """A plant's address opens its latest revision, unless Back has led to an earlier one."""
    query, opened = st.query_params.to_dict(), OpenPlant.of(draft)
    if not (plant_id := query.get(address.PLANT)):
        if step := address.revisited_step(draft):  # from before there was a plant
            draft.start(*step)
        return step is not None
    if not (address.is_new() or address.is_revisited()):
        return True
    tab = query.get(address.TAB, "")
    try:
        latest = saved_plants.describe(plant_id)
        is_open = opened.plant is not None and opened.plant.id == plant_id
        is_behind = opened.plant and opened.plant.revision != latest.revision
        if not is_open or ((is_behind or opened.is_earlier) and not address.is_revisited()):
            opened.load(plant_id, tab)
    except (ScenarioError, StoreError) as error:
        if links.PARAMETER not in query:
            address.refuse(error)
        st.toast("That plant cannot be opened here, so these are the numbers in its link.")
        return False
    draft.wanted_tab = tab
    if address.is_revisited() or _EARLIER in query:
        _step_back(opened, query, latest.revision)
    return True


def _step_back(opened: OpenPlant, query: address.Query, latest: int) -> None:
    """After a reload the session has no steps, but an address still holds its own numbers."""
    with suppress(ScenarioError, ValueError):
        revision, draft = int(query.get(_REVISION, "")), opened.draft
        if step := address.revisited_step(draft):
            opened.show_earlier(step, revision)
        elif revision == latest:
            opened.load(query[address.PLANT], draft.wanted_tab)
        elif (scenario := links.from_query(query)) and hasattr(scenario, "system"):
            step = Snapshot(scenario.to_dict(), draft.settings, draft.wanted_tab)
            opened.show_earlier(step, revision)


def _name_box(draft: Draft) -> None:
    def rename() -> None:
        draft.replace(draft.data | {"name": st.session_state[key].strip() or name})

    name = str(draft.get("name") or "")
    key = draft.key("plant name", name)
    st.text_input(
        "Plant name",
        name,
        max_chars=MAX_NAME,
        key=key,
        on_change=rename,
        placeholder="Name this plant",
        icon=":material/edit:",
        label_visibility="collapsed",
        width=320,
    )


def _show_status(opened: OpenPlant) -> None:
    if opened.plant and not opened.differs:
        st.caption(":material/check: Saved as you work", width="content")
    elif opened.plant or opened.problem:
        st.caption("Not saved", width="content")
    else:
        st.caption("Your first change saves it as a plant.", width="content")
        if opened.draft.get("system", "components"):
            st.button("Keep it as it is", type="tertiary", on_click=opened.save)
    if opened.plant:
        fresh = empty_scenario()
        st.button("New plant", type="tertiary", on_click=opened.draft.start, args=(fresh,))


def _show_notice(opened: OpenPlant) -> None:
    def show_latest() -> None:
        try:
            opened.load(plant.id if plant else "", opened.draft.tab)
        except (ScenarioError, StoreError) as error:
            opened.problem = str(error)

    plant = opened.plant
    if opened.problem:
        st.error(escape(f"Your changes are not saved: {opened.problem}. They stay on this page."))
        choices = {"Try again": opened.save, "Save mine as a copy": opened.save_as_copy}
    elif opened.is_overtaken and opened.differs:
        st.warning(
            "Someone else, or another tab, has changed this plant too. "
            "Your changes are not saved until you choose which to keep."
        )
        choices = {
            "Save mine as a copy": opened.save_as_copy,
            "Use theirs": show_latest,
            "Replace theirs with mine": partial(opened.save, over_theirs=True),
        }
    elif opened.is_overtaken:
        st.info("Someone else, or another tab, has changed this plant since you opened it.")
        choices = {"Use theirs": show_latest}
    elif opened.is_earlier:
        st.info("You have gone back to an earlier step. Edit it or keep it to make it the plant.")
        choices = {"Keep this step": opened.save, "Return to the latest": show_latest}
    elif plant and plant.deleted:
        st.info("This plant was deleted. Changing it brings it back.")
        choices = {"Restore it": opened.save}
    else:
        return
    with st.container(horizontal=True):
        for label, choose in choices.items():
            st.button(label, on_click=choose)
