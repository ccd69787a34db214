"""The chances of a chain's states. No step subtracts, so tiny chances keep their digits."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from analytics.compute.arrays import Array

_FEW_STATES, _MOST_TO_ELIMINATE = 200, 3_000
_SWEEPS, _TOLERANCE = 100, 1e-11
_STEPS_AN_OCTAVE = 64
_HARDLY = 1e-18


def steady_state(rates: sparse.csr_array) -> Array | None:
    """`rates[i, j]` leads from state i to j. None if the chances would not settle."""
    size = rates.shape[0]
    if size > _FEW_STATES:
        sweep = _gauss_seidel(rates)
        if (chances := _settled(sweep, np.full(size, 1 / size))) is not None:
            return chances
        if size > _MOST_TO_ELIMINATE:
            # Arnoldi's method finds the large chances, and more sweeps restore the small ones.
            operator = linalg.LinearOperator(rates.shape, sweep, dtype=float)
            try:
                _, vectors = linalg.eigs(operator, 1, v0=np.ones(size), maxiter=60, tol=1e-13)
            except linalg.ArpackError:
                return None
            return _settled(sweep, abs(vectors[:, 0]))
    return _by_elimination(rates.toarray())


def _by_elimination(rates: Array) -> Array:
    """After Grassmann, Taksar and Heyman: fold each state into those before it, then unfold."""
    for state in range(len(rates) - 1, 0, -1):
        rates[:state, state] /= rates[state, :state].sum()
        into, out_of = np.flatnonzero(rates[:state, state]), np.flatnonzero(rates[state, :state])
        rates[np.ix_(into, out_of)] += np.outer(rates[into, state], rates[state, out_of])
    chances = np.zeros(len(rates))
    chances[0] = 1
    for state in range(1, len(rates)):
        chances[state] = chances[:state] @ rates[:state, state]
        chances /= chances.sum()
    return chances


def _gauss_seidel(rates: sparse.csr_array) -> Callable[[Array], Array]:
    """A sweep up the states and back down, balancing each one's flows in and out."""
    leaving = sparse.diags_array(rates.sum(axis=1) - rates.diagonal())
    from_earlier, from_later = sparse.tril(rates.T, -1, "csc"), sparse.triu(rates.T, 1, "csc")
    upwards, downwards = (
        linalg.splu((leaving - part).tocsc(), "NATURAL", diag_pivot_thresh=0).solve
        for part in (from_earlier, from_later)
    )
    return lambda chances: downwards(from_earlier @ upwards(from_later @ chances))


def _settled(sweep: Callable[[Array], Array], chances: Array) -> Array | None:
    for _ in range(_SWEEPS):
        before, chances = chances, sweep(chances)
        chances /= chances.sum()
        if (abs(chances - before) <= _TOLERANCE * chances + 1e-100).all():
            return chances
    return None


def over_time(
    rates: sparse.csr_array, figures: Array, horizon: float, *, beyond: bool
) -> tuple[Array, Array]:
    """Times from 0 through `horizon`, and the mean of each column of `figures`, from state 0.

    The step doubles with each doubling of the time. With `beyond`, the times go on until the first
    figure has died away.
    """
    leaving = rates.sum(axis=1)
    quickest = leaving.max()
    octaves = max(8, int(np.ceil(np.log2(1e3 * quickest * horizon))))
    step = horizon / 2.0**octaves / _STEPS_AN_OCTAVE
    # Uniformisation: a Poisson number of jumps, some of which lead nowhere.
    jump = (rates.toarray() + np.diag(quickest - leaving)) * step
    term = onward = np.eye(len(leaving))
    for jumps in range(1, 12):
        term = term @ jump / jumps
        onward = onward + term
    times, chances = [0.0], np.eye(len(leaving))[0]
    found = [chances @ figures]
    for octave in range(-1, octaves + 200):
        onward /= onward.sum(axis=1, keepdims=True)
        for count in range(1, _STEPS_AN_OCTAVE + 1):
            chances = chances @ onward
            times.append(step * (count + _STEPS_AN_OCTAVE * (octave >= 0)))
            found.append(chances @ figures)
        if octave + 1 >= octaves and not (beyond and found[-1][0] > _HARDLY):
            break
        if octave >= 0:
            onward, step = onward @ onward, 2 * step
    return np.array(times), np.array(found)
