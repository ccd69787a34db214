"""The components that a fit can be given to: in saved plants, and on this session's pages."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from analytics import ScenarioError
from analytics.history import saved_plants
from analytics.paths import value_at
from cache.home import StoreError
from dashboard import navigation
from dashboard.designer.open_plant import OpenPlant
from dashboard.navigation import PLANT_PAGE
from dashboard.page.draft import Draft

_MOST_PLANTS, _MOST_COMPONENTS = 20, 2_000


class Target(NamedTuple):
    """A component of a saved plant, or else of a page's system. With no name, a new plant."""

    page: str = PLANT_PAGE
    component: str = ""
    plant_id: str = ""
    revision: int = 0

    @property
    def data(self) -> dict[str, Any]:
        return _saved(self.plant_id, self.revision) if self.plant_id else Draft.of(self.page).data

    def write(self, data: dict[str, Any]) -> str:
        """Returns the id of the plant that now holds `data`, unless it is an example's page."""
        if self.plant_id:
            return saved_plants.save(self.plant_id, self.revision, data).id
        if not self.component:
            return saved_plants.create(data).id
        draft = Draft.of(self.page)
        if self.page != PLANT_PAGE:
            draft.replace(data)
            return ""
        opened = OpenPlant.of(draft)
        draft.replace(data)
        opened.save()
        if opened.differs or not opened.plant:
            raise StoreError(opened.problem or "someone else has changed that plant")
        return opened.plant.id


def targets() -> dict[str, Target]:
    """By label, with the user's own first."""
    found, taken = dict[str, Target](), Counter[str]()

    def add(place: str, whole: Target) -> None:
        components = value_at(whole.data, ("system", "components"))
        names = list(components)[:_MOST_COMPONENTS] if isinstance(components, Mapping) else []
        if not names:
            return
        taken[place] += 1
        place += f" #{taken[place]}" * (taken[place] > 1)
        found.update({f"{name} ({place})": whole._replace(component=name) for name in names})

    draft = Draft.of(PLANT_PAGE)
    shown = OpenPlant.of(draft).plant if draft.data else None
    add(draft.get("name") or navigation.page_at(PLANT_PAGE).name, Target())
    with suppress(ScenarioError, StoreError):  # the home page says what is wrong with the store
        for plant in saved_plants.listing()[:_MOST_PLANTS]:
            if not shown or plant.id != shown.id:
                add(plant.name or "Unnamed plant", Target(PLANT_PAGE, "", plant.id, plant.revision))
    for page in navigation.pages():
        if page.path != PLANT_PAGE:
            add(page.name, Target(page.path))
    return found | {"A new plant, with only this part": Target()}


@lru_cache(maxsize=2 * _MOST_PLANTS)
def _saved(plant_id: str, revision: int) -> dict[str, Any]:
    """`revision` only keeps the cache fresh. Saving checks it."""
    return saved_plants.load(plant_id).data
