"""What was derived from a table, what was left out of it, and what was assumed."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytics.failure_data.estimate import Seen
from analytics.failure_data.records import Records
from analytics.records.readings.key import Key
from analytics.units import counted

_NAME_LENGTH = 200


@dataclass
class Extract:
    """One component's data. `origins` says where each of `lives` came from in the file."""

    lives: Records
    origins: dict[str, Any]
    histories: list[dict[str, Any]] = field(default_factory=list)
    repairs: list[float] = field(default_factory=list)
    seen: Seen | None = None
    """All that a log showed, if it came from one: some failures come at an unknown age."""
    is_totalled: bool = False
    """Its lives only share out a total time among the failures, so they can show no wear."""

    def table(self) -> pd.DataFrame:
        lives = self.lives
        columns = {"time": lives.time, "failed": lives.failed}
        columns |= {"count": lives.count} if (lives.count != 1).any() else {}
        columns |= {"entry": lives.entry} if lives.entry.any() else {}
        columns |= {} if np.isnan(lives.since).all() else {"since": lives.since}
        columns |= {} if np.isinf(lives.limit).all() else {"limit": lives.limit}
        return pd.DataFrame(self.origins | columns)


@dataclass
class Reading:
    """`extracts` has an entry for each component, or one called "" if the table names none."""

    name: str
    key: Key
    summary: str = ""
    """What was understood, in a sentence."""
    time_unit: str = ""
    repair_unit: str = ""
    extracts: dict[str, Extract] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    """The reason, by line."""
    assumptions: list[str] = field(default_factory=list)

    @property
    def layout(self) -> str:
        return self.key.layout

    def scenarios(self, component: str) -> dict[str, dict[str, Any]]:
        """Those of "lives", "trend" and "repairs" that there is data for."""
        extract = self.extracts[component]

        def scenario(analysis: str, what: str, unit: str, **inputs: Any) -> dict[str, Any]:
            name = f"{self.name}: {component} {what}" if component else f"{self.name}: {what}"
            return {"analysis": analysis, "name": name[-_NAME_LENGTH:], "time_unit": unit} | inputs

        found = {}
        if len(extract.lives):
            records = extract.lives.merged().to_data()
            found["lives"] = scenario("life-fit", "lives", self.time_unit, records=records)
            found["lives"] |= {"families": ["exponential"]} if extract.is_totalled else {}
        if extract.histories:
            found["trend"] = scenario("trend", "trend", self.time_unit, histories=extract.histories)
        if extract.repairs:
            records = Records.of(extract.repairs).merged().to_data()
            found["repairs"] = scenario(
                "life-fit", "repair times", self.repair_unit, records=records, measured="repair"
            )
        return found

    def omissions(self) -> str:
        """The rows left out, in a sentence."""
        reasons = Counter(self.left_out.values())
        first = {reason: line for line, reason in sorted(self.left_out.items(), reverse=True)}
        parts = [
            f"line {first[reason]}{f' and {count - 1:,} more' * (count > 1)} ({reason})"
            for reason, count in reasons.most_common(4)
        ]
        more = "; and others" * (len(reasons) > len(parts))
        return f"{counted(len(self.left_out), 'row')} left out: {'; '.join(parts)}{more}."
