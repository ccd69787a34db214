"""A whole plant from its records, under the names that programs know. See `records.plant`."""

from analytics.records import synthetic
from analytics.records.lives import GROUPINGS
from analytics.records.plant import (
    MISSING,
    File,
    RecordedPlant,
    Update,
    evidence_table,
    missing_from,
    plant_from,
    read_plant,
    update,
)
from analytics.records.readings import Suggestion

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
    "synthetic",
    "update",
]

Plant = RecordedPlant
