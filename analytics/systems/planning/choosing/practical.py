"""The intervals that a planner can put in a calendar.

>>> practical_intervals(Units("day"))[14]
'two weeks'
"""

from analytics.units import Units

_YEARS = (*range(2, 11), 12, 15, 20, 25, 30, 40, 50)
_WITHIN_A_YEAR = {
    "week": (7, 7 / 365),
    "two weeks": (14, 14 / 365),
    "month": (30, 1 / 12),
    "quarter": (91, 1 / 4),
    "half year": (182, 1 / 2),
    "year": (365, 1),
}
"""In whole days, and as a share of a year for plants that count in months or years."""


def practical_intervals(units: Units) -> dict[float, str]:
    """Each with the words that follow "every". There are none if the unit of time is not known."""
    if not (year := units.per_year):
        return {}
    shares = {
        name: share if year <= 12 else days / 365 for name, (days, share) in _WITHIN_A_YEAR.items()
    }
    shares |= {f"{years} years": years for years in _YEARS}
    return {float(f"{share * year:.6g}"): name for name, share in shares.items()}
