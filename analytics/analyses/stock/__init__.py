"""Which spares do we hold? `front` adds one part at a time."""

from analytics.analyses.stock.scenario import SpareStock

__all__ = ["SpareStock"]
