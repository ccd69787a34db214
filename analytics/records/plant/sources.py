"""What a plant keeps of its imports: their figures, the user's answers, and every order."""

import base64
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple, Self

from analytics.errors import ScenarioError
from analytics.records.ledger import Ledger
from analytics.records.plant.answers import Told

FORMAT = 3
WITHOUT_ORDERS = (
    "This plant has kept no work orders. Load its export again to add its books, a review of what "
    "happened, its bad actors, and updates that add to its history. Your edits stay"
)


class Source(NamedTuple):
    """`record` is JSON. Its `scenario` is what the last import gave, which tells edits from it.

    A plant from before format 3, or from sheets alone, has no `ledger`.
    """

    record: dict[str, Any]
    ledger: Ledger | None = None

    @classmethod
    def of(cls, data: Any, packed: bytes | None = None) -> Self:
        """From `as_json`, or from a saved plant's record and its `packed` orders."""
        scenario = data.get("scenario") if isinstance(data, Mapping) else None
        if not isinstance(scenario, dict) or "system" not in scenario:
            raise ScenarioError("is not the record of an import", "source")
        if data.get("format", FORMAT) not in range(FORMAT + 1):
            raise ScenarioError("was written by a newer Overhaul; upgrade to use it", "source")
        record = dict(data)
        try:
            packed = base64.b64decode(record.pop("orders")) if "orders" in record else packed
        except (TypeError, ValueError):
            raise ScenarioError("its work orders are damaged", "source") from None
        return cls(record, Ledger(packed) if packed else None)

    def as_json(self) -> dict[str, Any]:
        """Whole, so that one file holds all that an update needs."""
        if not self.ledger:
            return self.record
        return self.record | {"orders": base64.b64encode(self.ledger.packed).decode()}

    @property
    def name(self) -> str:
        """The first export's. It also names an asset or a class that the files do not."""
        return self.record.get("name") or name_from([*self.record.get("files", ()), ""][0])

    @property
    def told(self) -> Told:
        return Told.of(self.record)

    @property
    def lacks_orders(self) -> bool:
        """Whether it was made from a dated log, whose orders are not kept."""
        return bool(self.record.get("until")) and not self.ledger


def name_from(file: str) -> str:
    return PurePath(file).stem[:160] or "Plant"


def assets_in(record: Mapping[str, Any]) -> set[str]:
    """In lower case. Where an asset has several parts, a tag is its name and then the part's."""
    parts = record["scenario"].get("system", {}).get("components", {})
    return {
        tag.removesuffix(f" {name}").removesuffix(f" {name.rpartition(': ')[2]}").casefold()
        for name, part in parts.items()
        for tag in part.get("tags", ())
    }
