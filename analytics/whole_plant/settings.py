"""The answers that are about the whole plant: the pattern to fit, and costs that the files lack."""

import math
from typing import Any

from analytics.errors import ScenarioError, quoted, suggestion
from analytics.failure_data.fitting.families import FITTED, Family, KnownShape
from analytics.fields import LARGEST
from analytics.files.questions import Answers, answers_about


def family_of(answers: Answers) -> Family:
    use = answers.get("use") or "weibull"
    family = next((family for name, family in FITTED.items() if name == use), None)
    if not family:
        raise ScenarioError(f"{quoted.repr(use)} is not known; {suggestion(use, FITTED)}", "--use")
    if not answers.get("shape"):
        return family
    if use != "weibull":
        raise ScenarioError(f"is for a Weibull, but the fit to use is the {use}", "--shape")
    return KnownShape(_number(answers["shape"], "shape", 0.1, 100))


def with_costs(components: dict[str, Any], answers: Answers) -> dict[str, Any]:
    """`pm-cost` fills each gap, and `pm-cost:NAME` is for that component, whatever it has."""
    components, names = dict(components), {name.casefold(): name for name in components}
    for topic in ("pm-cost", "failure-cost"):
        key = topic.replace("-", "_")
        lacking = [name for name, part in components.items() if not part.get(key)]
        told = dict.fromkeys(lacking if topic in answers else (), answers.get(topic, ""))
        for given, text in (told | answers_about(topic, answers)).items():
            if not (name := given if given in components else names.get(given.casefold())):
                reason = f"{quoted.repr(given)} is not a component; {suggestion(given, components)}"
                raise ScenarioError(reason, f"--{topic}")
            components[name] = components[name] | {key: _number(text, topic, 0, LARGEST)}
    return components


def _number(text: str, topic: str, least: float, most: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        reason = f"must be a number from {least:g} to {most:g}, not {quoted.repr(text)}"
        raise ScenarioError(reason, f"--{topic}")
    return value
