"""A whole plant from its work-order exports, its component sheets, or both.

>>> from analytics.records import synthetic
>>> plant = read_plant([File("orders.csv", synthetic.EXPORT.read_bytes())])
>>> plant.scenario["analysis"], evidence_table(plant.scenario)["Part"].tolist()[:2]
('calendar', ['Air compressor: trip', 'Air compressor: valve'])

`files` reads what is given, and `building` makes the scenario: `components`, `lives` and `jobs`
from the records, `joining` with the sheets, and `costs` for what they lack. `evidence` says what a
plant rests on. `updating` lays a newer export under the user's edits, with `remodelling` for its
modes and jobs, and `keeping` saves both.
`corrections` turns a change to a job or a mode into answers.

A doubt is a `Question`, which an answer settles. Besides the topics of `records.readings`:

    part:NAME      the words that name a part in the descriptions, parted by commas; * is the rest
    class, text    the column of the assets' classes, or of the descriptions
    group          one of `GROUPINGS`, for assets with no class
    cost           the columns to add up, joined by +
    rows:FILE      what a log with no status holds: failure, planned or ignore
    pm-cost, failure-cost      for components that lack one, or with :NAME for that one
    job:NAME       a recurring job's role, one of `records.practice.ROLES`
    mode:NAME      another name for a failure mode, such as that of one to merge it with
    split:CLASS    words, parted by commas: the failures that name one are a mode of that name
    from, currency, use, shape

Plants and errors can be pickled, and progress goes to `analytics.compute.progress`.
"""

from analytics.records.plant.answers import Told
from analytics.records.plant.building import (
    RecordedPlant,
    backtest_of,
    build,
    plant_from,
    read_plant,
)
from analytics.records.plant.corrections import PRACTICE_TOPICS, Changes, Corrections
from analytics.records.plant.costs import COSTS, about_costs
from analytics.records.plant.evidence import MISSING, evidence_table, missing_from
from analytics.records.plant.files import Contents, File, read_files
from analytics.records.plant.keeping import is_imported, keep, lasting_notes, proposal, source_of
from analytics.records.plant.sources import WITHOUT_ORDERS, Source, assets_in
from analytics.records.plant.updating import Update, update, with_edits_kept

__all__ = [
    "COSTS",
    "MISSING",
    "PRACTICE_TOPICS",
    "WITHOUT_ORDERS",
    "Changes",
    "Contents",
    "Corrections",
    "File",
    "RecordedPlant",
    "Source",
    "Told",
    "Update",
    "about_costs",
    "assets_in",
    "backtest_of",
    "build",
    "evidence_table",
    "is_imported",
    "keep",
    "lasting_notes",
    "missing_from",
    "plant_from",
    "proposal",
    "read_files",
    "read_plant",
    "source_of",
    "update",
    "with_edits_kept",
]
