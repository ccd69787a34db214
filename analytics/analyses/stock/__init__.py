"""Which spares do we hold?

`plant` gives the full model's figures for a stock. They are dear and may be noisy, so `search`
works on a `sketch` of them and checks its choice. `front` adds one part at a time.
"""

from analytics.analyses.stock.scenario import SpareStock

__all__ = ["SpareStock"]
