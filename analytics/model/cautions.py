"""What to mind in components whose repairs do not renew, or whose units differ in use."""

from collections.abc import Callable, Mapping

from analytics.model.component import Component
from analytics.model.virtual_age import LEAST_RESTORATION
from analytics.units import listed, percent

_LONG_REPAIR = 0.05  # of the running time between failures
_MUCH_LONGER = 10


def _never_settles(part: Component) -> bool:
    return part.restored < LEAST_RESTORATION and part.life.ageing != "constant"


def _has_long_repairs(part: Component) -> bool:
    if not part.is_repaired_in_part or _never_settles(part):
        return False
    return part.mean_repair > _LONG_REPAIR * part.mean_run


def _improves(part: Component) -> bool:
    return part.is_repaired_in_part and part.mean_run > _MUCH_LONGER * part.life.mean_time


def _has_stray_use(part: Component) -> bool:
    return bool(part.relative_use and part.relative_use.keys() - set(part.tags or ()))


_CAUTIONS: dict[Callable[[Component], bool], str] = {
    _never_settles: "restoration: repairs to {} restore nothing, so with no overhaul the failure "
    "rate never settles, and there is no finite long run. Figures for that case take a repair to "
    f"restore {percent(LEAST_RESTORATION)}.",
    _has_long_repairs: "restoration: repairs to {} are long beside the time between failures, so "
    "figures on dates or from new may be off by some percent. Check them by simulation.",
    _improves: "restoration: with its life and such repairs, {} would fail ever less often as it "
    "aged. Its long run with no overhaul rests on ages that few records reach.",
    _has_stray_use: "relative_use: some factors of {} are for tags that no unit has, and so are "
    "left out.",
}


def component_cautions(components: Mapping[str, Component]) -> list[str]:
    unusual = {n: c for n, c in components.items() if c.restoration is not None or c.relative_use}
    return [
        text.format(listed(names))
        for applies, text in _CAUTIONS.items()
        if (names := [name for name, part in unusual.items() if applies(part)])
    ]
