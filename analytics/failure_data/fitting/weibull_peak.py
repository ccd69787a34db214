"""The Weibull's peak when no failure is known only to an interval: one pass over the data a step.

For a shape k the best offset is ln(S/d), where d counts the failures and S = Σ (tᵏ − entryᵏ).
That leaves one equation in k, which Newton's method solves.
"""

import numpy as np

from analytics.failure_data.fitting.likelihood import Sample, weighted
from analytics.failure_data.fitting.peak_search import Peak

_STEPS = 30


def weibull_peak(sample: Sample) -> Peak | None:
    """None if this short cut does not apply or does not settle."""
    if len(sample.last_working) or len(sample.limited_from):
        return None
    exact, survived, entered = sample.exact, sample.survived, sample.entered
    logs = np.log(np.concatenate([exact.time, survived.time, entered.time]))
    weights = np.concatenate([exact.units, survived.units, -entered.units])
    failures, latest = sample.failures, logs.max()
    logs -= latest  # so that no power overflows
    mean_log = weighted(logs[: len(exact.time)], exact.units) / failures
    terms = np.empty_like(logs)
    shape = 1.0
    for _ in range(_STEPS):
        np.exp(np.multiply(logs, shape, out=terms), out=terms)
        total = np.multiply(terms, weights, out=terms).sum()
        centre = np.multiply(terms, logs, out=terms).sum() / total
        spread = np.multiply(terms, logs, out=terms).sum() / total - centre**2
        gradient, curvature = 1 / shape + mean_log - centre, 1 / shape**2 + spread
        if not (total > 0 and curvature > 0):
            return None
        step = gradient / curvature
        if abs(step) < 1e-7 * shape:
            log_mean = np.log(total / failures)
            height = failures * (np.log(shape) + (shape - 1) * mean_log - latest - log_mean - 1)
            point = [shape + step, log_mean + step * centre + (shape + step) * latest]
            axes = np.array([[1, 0], [centre + latest, 1]]) / np.sqrt([curvature, 1])
            return Peak(np.array(point), axes / np.sqrt(failures), float(height))
        shape *= np.exp(np.clip(step / shape, -1, 1))
    return None
