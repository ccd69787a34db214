"""How many units of a component a row stands for, and how they back each other up."""

import math
from typing import Any, NamedTuple

from analytics.errors import ScenarioError
from analytics.files.spreadsheets import plain_words
from analytics.model.blocks import MAX_UNITS
from analytics.records.sheets.vocabulary import VOTE


class Group(NamedTuple):
    """How many units of a component there are, how many the plant needs, and how many wait."""

    quantity: int
    needed: int
    standby: int = 0
    parent: str = ""
    row: tuple[tuple[str, Any], ...] | None = None
    """What a row with no quantity says, as the records may give one."""

    def with_size(self, units: int) -> "Group":
        if self.row is None or units <= self.quantity:
            return self
        return group_of(dict(self.row) | {"quantity": units})


def read_vote(text: str) -> Group:
    """As in 2oo3, or 3 x 50%."""
    found = VOTE.fullmatch(text)
    if plain_words(text) in ("single", "series", "simplex", "no"):
        return Group(1, 1)
    if not found or not int(found[4] or 1):
        raise ScenarioError("is not a vote such as 2oo3, 2 of 3 or 3 x 50%")
    if found[1]:
        return Group(int(found[2]), int(found[1]))
    return Group(int(found[3]), math.ceil(100 / (int(found[4]) + 0.5)))  # 33% is a third


def group_of(given: dict[str, Any]) -> Group:
    """A refusal's path is the column at fault."""
    vote = given.get("voting")
    standby = given.get("standby", 0)
    quantity = given.get("quantity", vote.quantity if vote else given.get("needed", 1) + standby)
    if standby and standby >= quantity:
        raise ScenarioError(
            f"must be below the quantity ({quantity:g}), which includes it", "standby"
        )
    # Units that each carry part of the output stand side by side.
    usual = 1 if given.get("capacity", 1) < 1 else quantity - standby
    needed = given.get("needed", vote.needed if vote and vote.quantity > 1 else usual)
    if standby is True and usual > 1:  # a yes, for however many are not needed
        standby = max(1, quantity - needed)
    if vote and vote.quantity not in (1, quantity):
        raise ScenarioError(f"is of {vote.quantity} units, but there are {quantity:g}", "voting")
    for key, count, most in (
        ("quantity", quantity, MAX_UNITS),
        ("needed", needed, quantity - standby),
    ):
        if count != int(count) or not 1 <= count <= most:
            reason = f"must be a whole number from 1 to {most:,g}, not {count:g}"
            raise ScenarioError(reason, key if key in given or not vote else "voting")
    row = None if vote or "quantity" in given else tuple(given.items())
    return Group(int(quantity), int(needed), int(standby), given.get("parent", ""), row)
