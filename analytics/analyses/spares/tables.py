"""The tables behind the spares charts."""

import numpy as np
import pandas as pd

from analytics.analyses.spares.exact import Chain
from analytics.analyses.spares.simulation import Sample

_LONGEST = 1e300


def curve(shops: dict[str, Chain | Sample], time: float | None) -> pd.DataFrame:
    """A survival column for each shop, until nearly every run of the first has stopped."""
    today = next(iter(shops.values()))
    end = min(today.mean + 4 * today.sd, _LONGEST) * 1.05
    marked = [time] if time is not None and time < end else []
    times = np.union1d(np.linspace(0, end, 81), marked)
    return pd.DataFrame({"time": times} | {name: s.survival(times) for name, s in shops.items()})


def histogram(sample: Sample, chain: Chain | None) -> pd.DataFrame:
    """Each bin by its middle. The longest half percent of runs lie beyond the last."""
    end = float(np.quantile(sample.times, 0.995)) * 1.001 or 1.0
    counts, edges = np.histogram(sample.times, 40, (0, end))
    table = {"time": (edges[:-1] + edges[1:]) / 2, "share": counts / len(sample.times)}
    if chain:
        table["exact_share"] = np.abs(np.diff(chain.survival(edges)))
    return pd.DataFrame(table)


def running_mean(sample: Sample) -> pd.DataFrame:
    """The mean of the first runs, with its 95% confidence interval."""
    total = len(sample.times)
    runs = np.unique(np.geomspace(min(10, total), total, 80).round().astype(int))
    gaps = sample.times - sample.mean
    drift = gaps.cumsum()[runs - 1] / runs
    variance = ((gaps**2).cumsum()[runs - 1] - runs * drift**2).clip(0) / (runs - 1)
    mean, reach = sample.mean + drift, 1.96 * np.sqrt(variance / runs)
    return pd.DataFrame(
        {"runs": runs, "simulated_mean_time": mean, "low": mean - reach, "high": mean + reach}
    )
