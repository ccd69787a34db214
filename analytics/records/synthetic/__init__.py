"""Work-order exports that are drawn from a known site, and not from any plant.

`site` describes one, `history` draws the work on each asset, and `export` writes it down as the
site's system would. `example` is the untidy site behind `EXPORT`, and `tidy` makes a site from
plain `Kind`s. `python -m analytics.records.synthetic` writes `EXPORT`.
"""

from analytics.records.synthetic.example import EXAMPLE, EXPORT
from analytics.records.synthetic.export import export_of
from analytics.records.synthetic.site import (
    CLOSED,
    OPENED,
    AssetClass,
    Clock,
    Job,
    Logging,
    Mode,
    Site,
)
from analytics.records.synthetic.tidy import TRUTH, Kind, export_text

__all__ = [
    "CLOSED",
    "EXAMPLE",
    "EXPORT",
    "OPENED",
    "TRUTH",
    "AssetClass",
    "Clock",
    "Job",
    "Kind",
    "Logging",
    "Mode",
    "Site",
    "export_of",
    "export_text",
]
