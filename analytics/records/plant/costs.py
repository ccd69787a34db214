"""Costs that the files lack, and a check on the total."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from analytics.analyses.saving.lives import Lives, work_rates
from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.estimate import rounded
from analytics.fields import LARGEST
from analytics.files.questions import Answers, answers_about
from analytics.model import MAIN_TASKS, Component
from analytics.model.assets import mode_of
from analytics.model.tasks import NEVER, Age
from analytics.records.plant.answers import number_in
from analytics.records.plant.evidence import MISSING, missing_from
from analytics.units import listed

COSTS = ("failure_cost", "pm_cost")
_TOLERATED_GAP = 0.15

Components = dict[str, dict[str, Any]]


def about_costs(components: Components) -> list[str]:
    return [
        f"Give a {MISSING[cost]} for {listed(lacking)}: the files have none, and none is made up."
        for cost in COSTS
        if (lacking := [name for name, part in components.items() if cost in missing_from(part)])
    ]


def with_costs(
    components: dict[str, Any], assets: Mapping[str, list[str]], answers: Answers
) -> dict[str, Any]:
    """`pm-cost` fills each gap. `pm-cost:NAME` overrules a component, a class or a mode."""
    components, named = dict(components), defaultdict[str, list[str]](list)
    for asset, modes in assets.items():
        named[asset.casefold()] = list(modes)
        for mode in modes:
            own = mode_of(mode, asset)
            for name in {own, own.partition(" (")[0], f"{asset} {own}"}:
                named[name.casefold()].append(mode)
    named.update({name.casefold(): [name] for name in components})
    for topic in ("pm-cost", "failure-cost"):
        key = topic.replace("-", "_")
        lacking = [name for name, part in components.items() if not part.get(key)]
        told = dict.fromkeys(lacking if topic in answers else (), answers.get(topic, ""))
        for given, text in (told | answers_about(topic, answers)).items():
            if not (names := [given] if given in components else named[given.casefold()]):
                reason = f"{quoted.repr(given)} is not a component; {suggestion(given, components)}"
                raise ScenarioError(reason, f"--{topic}")
            cost = number_in(text, topic, 0, LARGEST)
            components |= {name: components[name] | {key: cost} for name in names}
    return components


def cost_rate_today(data: Mapping[str, Any], task: str | None) -> float:
    """Of one running unit's failures and renewals, under today's job."""
    figures = ("life", "restoration", "tags", "relative_use", *COSTS)
    part = Component(**{key: data[key] for key in figures if key in data})
    interval = np.array([data.get("serviced_every", NEVER)])
    kind = MAIN_TASKS[task] if task and interval < NEVER else Age
    failures, services = work_rates(part, Lives(part.life, np.ones((1, 1))), kind, interval).ravel()
    return float(part.failure_cost * failures + part.pm_cost * services)


def cost_gap(spent: float, explained: float, span: float) -> dict[str, float] | None:
    """A system's `cost_gap`, if its figures are far from what the orders of that `span` cost."""
    if spent <= 0 or abs(explained / spent - 1) <= _TOLERATED_GAP:
        return None
    return {"recorded": rounded(spent / span), "modelled": rounded(explained / span)}
