"""Today's ages and the tags, checked against the units that the diagram holds."""

from collections import Counter, defaultdict

import numpy as np

from analytics.errors import ScenarioError, quoted
from analytics.model.assets import mode_of, shared_tag
from analytics.model.diagram import Diagram
from analytics.model.system import System
from analytics.units import counted


def ages_of(system: System, diagram: Diagram) -> dict[str, list[float | None]]:
    """For each component in use, its units' ages from the left. None where it is not known."""
    ages = {}
    for name, units in zip(diagram.components, diagram.units.tolist(), strict=True):
        part = system.components[name]
        _check_count(part.ages, units, name, "ages")
        ages[name] = part.ages or [None] * units
        if part.ages:
            is_past = np.isinf(part.life.cumulative_hazard([age or 0 for age in part.ages]))
            if is_past.any():
                reason = "is an age that no unit with this life reaches"
                path = "system", "components", name, "ages"
                raise ScenarioError(reason, *path, int(is_past.argmax()))
    return ages


def names_of(system: System, diagram: Diagram) -> dict[str, list[str]]:
    """For each component in use, its units' tags from the left, or else "pump #1" and so on."""
    names = {}
    for name, units in zip(diagram.components, diagram.units.tolist(), strict=True):
        tags = system.components[name].tags
        _check_count(tags, units, name, "tags")
        names[name] = tags or numbered(name, units)
    for asset, modes in _modes_in_use(system, names).items():
        if len({tuple(names[mode]) for mode in modes}) < len(modes):  # each has the asset's tags
            names |= {m: [f"{tag} {mode_of(m, asset)}" for tag in names[m]] for m in modes}
    uses = Counter(tag for tags in names.values() for tag in tags)
    for name in names:
        for tag in system.components[name].tags or ():
            if uses[tag] > 1:
                reason = f"{quoted.repr(tag)} names more than one unit"
                raise ScenarioError(reason, "system", "components", name, "tags")
    return names


def assets_of(system: System, diagram: Diagram) -> dict[str, list[str]]:
    """As `names_of`, but with the one name of the whole asset for each of its modes."""
    counts = dict(zip(diagram.components, diagram.units.tolist(), strict=True))

    def tags_of(name: str) -> list[str]:
        tags = system.components[name].tags or []
        return tags if len(tags) == counts[name] else []

    assets = {name: tags_of(name) or numbered(name, count) for name, count in counts.items()}
    for asset, modes in _modes_in_use(system, assets).items():
        tagged = zip(*filter(None, map(tags_of, modes)), strict=True)
        tags = list(map(shared_tag, tagged)) or numbered(asset, counts[modes[0]])
        assets |= dict.fromkeys(modes, tags)
    return assets


def _modes_in_use(system: System, units: dict[str, list[str]]) -> dict[str, list[str]]:
    """Without an asset one of whose modes the diagram also has on its own."""
    modes = defaultdict[str, list[str]](list)
    for mode, asset in system.classes.items():
        modes[asset] += [mode] * (mode in units)
    return {a: own for a, own in modes.items() if len({len(units[mode]) for mode in own}) == 1}


def numbered(component: str, units: int) -> list[str]:
    return [f"{component} #{n + 1}" for n in range(units)] if units > 1 else [component]


def _check_count(given: list[str] | list[float | None] | None, units: int, *path: str) -> None:
    if given is not None and len(given) != units:
        reason = f"lists {len(given):,}, but the diagram has {counted(units, 'unit')} of it"
        raise ScenarioError(f"{reason}; give one for each", "system", "components", *path)
