"""A whole plant from its work-order exports, its component sheets, or both.

>>> from analytics.whole_plant import synthetic
>>> plant = read_plant([File("orders.csv", synthetic.EXPORT.read_bytes())])
>>> plant.scenario["analysis"], evidence_table(plant.scenario)["Part"].tolist()[:2]
('calendar', ['Air compressor', 'Conveyor belt'])

`files` opens the tables and `building` makes the scenario. On the way, `from_records` follows each
unit through the `logs` and has `figures` fit it, `joining` adds the sheets, and `settings` the
answers. `evidence` says what a plant rests on, and `updating` brings it up to a newer export.

A doubt is a `Question`, which an answer settles. Besides the topics of `failure_data.readings`:

    part:NAME      the words that name a part in the descriptions, parted by commas; * is the rest
    class, text    the column of the assets' classes, or of the descriptions
    group          one of `GROUPINGS`, for assets with no class
    cost           the columns to add up, joined by +
    rows:FILE      what a log with no status holds: failure, planned or ignore
    pm-cost, failure-cost      for components that lack one, or with :NAME for that one
    currency, use, shape

Plants and errors can be pickled, and progress goes to `analytics.compute.progress`.
"""

from analytics.records.readings.keywords import Suggestion
from analytics.whole_plant.building import Plant, plant_from
from analytics.whole_plant.evidence import MISSING, evidence_table, missing_from
from analytics.whole_plant.files import File, read_plant
from analytics.whole_plant.logs.classes import GROUPINGS
from analytics.whole_plant.updating.merge import Update, update

__all__ = [
    "GROUPINGS",
    "MISSING",
    "File",
    "Plant",
    "Suggestion",
    "Update",
    "evidence_table",
    "missing_from",
    "plant_from",
    "read_plant",
    "update",
]
