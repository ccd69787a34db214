"""The built-in scenarios: every `.json` file in this folder.

Here alone, `"system": "@san"` stands for `systems/san.json`, so that examples can share a system.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from analytics.scenario import PLANT_INPUTS

FOLDER = Path(__file__).parent


@cache
def names() -> tuple[str, ...]:
    return tuple(sorted(file.stem for file in FOLDER.glob("*.json")))


def data(name: str) -> dict[str, Any]:
    scenario = _read(FOLDER / f"{name}.json")
    if isinstance(scenario.get("system"), str):
        scenario["system"] = system(scenario["system"].removeprefix("@"))
    return scenario


def settings(name: str) -> dict[str, Any]:
    """An example's inputs, without its system and labels."""
    common = ("analysis", *PLANT_INPUTS)
    return {k: v for k, v in _read(FOLDER / f"{name}.json").items() if k not in common}


def system(name: str) -> dict[str, Any]:
    return _read(FOLDER / "systems" / f"{name}.json")


def _read(file: Path) -> dict[str, Any]:
    return json.loads(file.read_text(encoding="utf-8"))
