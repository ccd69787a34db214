"""The plan for a question, whichever way it is found, with all that an answer says of it."""

from typing import NamedTuple

from analytics.analyses.downtime import IN_SERIES
from analytics.analyses.preventive.cautions import plan_cautions
from analytics.analyses.programme import Programme, advice_for, programme_of
from analytics.analyses.saving.comparison import Saving, saving_of
from analytics.analyses.saving.wording import saving_cautions
from analytics.engines import Evaluator
from analytics.model import SearchScenario
from analytics.optimise.plans import Solution, best_plan


class Planned(NamedTuple):
    """There is a `saving` if today's practice is known, and a `programme` if its jobs are."""

    solution: Solution
    saving: Saving | None
    programme: Programme | None
    warnings: list[str]


def planned(inputs: SearchScenario, evaluator: Evaluator) -> Planned:
    advice = advice_for(inputs, evaluator) if inputs.is_programme else None
    asked = inputs.following(advice.plan) if advice else inputs
    solution = best_plan(asked, evaluator)
    saving, programme = saving_of(inputs, evaluator, solution.found), None
    warnings = plan_cautions(asked, solution)
    if saving and inputs.system.jobs is not None:
        programme = programme_of(inputs, evaluator, solution.found, saving, advice)
        warnings = programme.warnings + warnings
        if not (advice or inputs.is_given):
            warnings.append(
                "policy: this plan takes every fitted life as true, and may stop or stretch jobs "
                "on little evidence. The mixed policy changes only what the records support."
            )
    if inputs.min_availability and not inputs.system.is_drawn:
        warnings.append(IN_SERIES)
    cautions = saving_cautions(inputs, saving) if saving else ()
    return Planned(
        solution, saving, programme, [*(inputs.system.caveats or ()), *warnings, *cautions]
    )
