"""Keeps units that back each other up from being out together."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from analytics.model.places import Team
from analytics.model.timetable import HAIR, Unit


class Turns:
    """Who is out on which day. A team sends one member at a time, if that gets round them all."""

    def __init__(self, units: Iterable[Unit]) -> None:
        load: dict[Team, float] = defaultdict(float)
        longest: dict[tuple[Team, int], float] = defaultdict(float)
        for unit in units:
            for seat in unit.place.seats.items():
                longest[seat] = max(longest[seat], len(_days(unit, 0)) / unit.interval)
        for (team, _), share in longest.items():
            load[team] += share
        # With half the time to spare, a job seldom waits long for its turn.
        self.at_once = {team: min(math.ceil(2 * load[team]), team.spare) for team in load}
        self._out: dict[tuple[Team, int], set[int]] = defaultdict(set)

    def is_free(self, units: Sequence[Unit], time: float) -> bool:
        joining: dict[tuple[Team, int], set[int]] = defaultdict(set)
        for unit in units:
            for team, member in unit.place.seats.items():
                for day in _days(unit, time):
                    out = joining[team, day]
                    out.add(member)
                    if len(out.union(self._out.get((team, day), ()))) > self.at_once[team]:
                        return False
        return True

    def next_free(self, units: Sequence[Unit], time: float, horizon: int) -> float:
        while time < horizon and not self.is_free(units, time):
            time = math.floor(time + HAIR) + 1
        return time

    def book(self, unit: Unit, time: float) -> None:
        for team, member in unit.place.seats.items():
            for day in _days(unit, time):
                self._out[team, day].add(member)

    def earliest_company(self, units: Sequence[Unit]) -> list[int]:
        """For each unit, the first of the run of units up to it that may all be out together."""
        out: dict[Team, Counter[int]] = defaultdict(Counter)
        firsts, first = [], 0
        for unit in units:
            for team, member in unit.place.seats.items():
                out[team][member] += 1
            while any(len(out[team]) > self.at_once[team] for team in unit.place.seats):
                for team, member in units[first].place.seats.items():
                    out[team] -= Counter([member])
                first += 1
            firsts.append(first)
        return firsts


def _days(unit: Unit, time: float) -> range:
    first = math.floor(time + HAIR)
    return range(first, first + min(max(math.ceil(unit.days_out - HAIR), 1), 366))
