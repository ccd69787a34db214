"""Numbers as a manager reads them. They are held in the scenario's units, and said in any.

>>> units = Units.of({"time_unit": "hour", "currency": "$"})
>>> units.time(175_200), units.time_range(912, 1_512), units.rate(2.869e-6), units.money_rate(2)
('20 years', '5.43 to 9 weeks', 'once in 39.8 years', '$17,520 per year')

So never write a bare `number` beside one of these: its unit may be another.
"""

from analytics.units.digits import MANY_NINES, counted, listed, nines, number, percent, spoken
from analytics.units.labels import Units, downtime_units, yearly_downtime
from analytics.units.measures import Kind, Measure, with_errors

__all__ = [
    "MANY_NINES",
    "Kind",
    "Measure",
    "Units",
    "counted",
    "downtime_units",
    "listed",
    "nines",
    "number",
    "percent",
    "spoken",
    "typed",
    "with_errors",
    "yearly_downtime",
]
