"""Settle a plan on a model that is slow to ask, and perhaps noisy.

Each setting in turn is moved along a short ladder with the others held. Curves through those
figures, added up, make a quick sketch of the model. The usual search runs on the sketch, and its
answer anchors a narrower one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from analytics.compute import progress
from analytics.compute.arrays import Array, Indices, Mask
from analytics.model.diagram import Diagram
from analytics.model.diagram.nodes import Child, Vote
from analytics.optimise.allocation import allocate
from analytics.optimise.problem import Problem, best_of, row_by_row

_RUNGS, _GRID_POINTS, _SHAPE_POINTS = 7, 60, 240
_REACHES, _NOISY_REACHES = (2, 1.3), (2,)
_MOVES_ALONG, _CORRECTIONS = 2, 4
_NOISE = 0.005


def _parabola(mover: int, settings: Array) -> Array:
    logs = np.log(settings / settings[0])
    return np.array([logs, logs**2])


@dataclass(frozen=True)
class SlowModel:
    """`rough` gives the cost and loss of settings, and `sharp` the same as precisely as it can.

    `moves` has a row for each setting that may move, marking the rows of a plan that it sets.
    `own_cost`, if there is one, is all that a mover's setting costs. `shapes` gives a few curves of
    a mover's setting, of which its figures are expected to be nearly a weighted sum.
    """

    rough: Callable[[Array], Array]
    sharp: Callable[[Array], Array]
    is_noisy: Callable[[], bool]
    moves: Mask
    own_cost: Callable[[int, Array], Array] | None = None
    shapes: Callable[[int, Array], Array] = _parabola

    @property
    def rows(self) -> Indices:
        return self.moves.argmax(axis=1)

    def plan(self, anchor: Array, settings: Array) -> Array:
        return np.where(self.moves.any(axis=0), settings[self.moves.argmax(axis=0)], anchor)


class Sketch:
    """Cost and loss near `anchor`. A ladder is sorted, and its last rung may be infinite."""

    def __init__(
        self, model: SlowModel, anchor: Array, ladders: list[Array], *, near: bool
    ) -> None:
        self._model, self.anchor, self.ladders = model, anchor, ladders
        figures = []
        for mover, ladder in enumerate(ladders):
            progress.report("Trying plans on the full model", mover, len(ladders))
            with progress.watch(None):
                plans = (np.where(model.moves[mover], rung, anchor) for rung in ladder)
                figures.append(np.array([model.rough(plan) for plan in plans]))
        self._at_the_end = [found[-1] for found in figures]
        self._curves = [
            _curve(model, mover, ladder, figures[mover], near and np.isfinite(anchor[row]))
            for mover, (ladder, row) in enumerate(zip(ladders, model.rows, strict=True))
        ]
        self._here = [self._along(m, anchor[[row]])[:, 0] for m, row in enumerate(model.rows)]
        self._base = np.mean(self._here, axis=0)

    def figures(self, settings: Array) -> Array:
        """The cost and the loss, of a column of the movers' settings each."""
        return self._base[:, None] + sum(self._change(m, s) for m, s in enumerate(settings))

    def correct(self, plan: Array, figures: Array) -> None:
        """Pass through figures that are known better."""
        self._base += figures - self.figures(plan[self._model.rows, None])[:, 0]

    def problem(self, ceiling: float) -> Problem:
        """The movers as units in series, whose losses add up as the sketch's do."""
        grids = np.array([_grid_of(ladder) for ladder in self.ladders])
        least = np.array([self._change(m, grid).min(axis=1) for m, grid in enumerate(grids)])
        floor = max(self._base[1] + least[:, 1].sum(), 0) / len(grids)

        def curves(mover: int, settings: Array) -> Array:
            cost, loss = (self._change(mover, settings) - least[mover, :, None]).clip(0)
            own = self._model.own_cost
            cost = own(mover, settings) if own else cost + abs(self._base[0]) / len(grids)
            return np.array([np.exp(-loss - floor), -np.expm1(-loss - floor), cost, 0 * cost])

        in_series = Vote(len(grids), tuple(map(Child, range(len(grids)))))
        return Problem(Diagram([""] * len(grids), [in_series]), row_by_row(curves), grids, ceiling)

    def best(self, ceiling: float) -> Array:
        with progress.watch(None):
            return self._model.plan(self.anchor, allocate(self.problem(ceiling)))

    def _change(self, mover: int, settings: Array) -> Array:
        return self._along(mover, settings) - self._here[mover][:, None]

    def _along(self, mover: int, settings: Array) -> Array:
        finite = self.ladders[mover][np.isfinite(self.ladders[mover])]
        within = self._curves[mover](np.log(settings.clip(finite[0], finite[-1])))
        return np.where(np.isfinite(settings), within, self._at_the_end[mover][:, None])


def refine(
    model: SlowModel,
    start: Array,
    ladders: list[Array],
    ceiling: float,
    tidy: Callable[[Array], Array] = np.asarray,
) -> tuple[Array, Sketch]:
    """The best plan and the last sketch. `ladders` span all that each mover may be."""
    sketch = Sketch(
        model,
        start,
        [np.union1d(a, start[r]) for a, r in zip(ladders, model.rows, strict=True)],
        near=False,
    )
    reaches = list(_NOISY_REACHES if model.is_noisy() else _REACHES)
    for number in range(len(reaches) + _MOVES_ALONG):
        plan = sketch.best(ceiling)
        edges = zip(plan[model.rows], sketch.ladders, ladders, strict=True)
        if not (number and any(_is_held_back(*edge) for edge in edges)):
            if not reaches:
                break
            reach = reaches.pop(0)
        near = [_around(plan[r], reach, a) for a, r in zip(ladders, model.rows, strict=True)]
        sketch = Sketch(model, plan, near, near=True)

    checked: dict[tuple[float, ...], Array] = {}
    margin = _NOISE if model.is_noisy() else 1e-5
    for attempt in range(_CORRECTIONS):
        plan = tidy(sketch.best(ceiling * (1 - margin * 4**attempt * bool(attempt))))
        if tuple(plan) not in checked:
            checked[tuple(plan)] = model.sharp(plan)
        sketch.correct(plan, checked[tuple(plan)])
        loss = checked[tuple(plan)][1]
        is_settled = loss <= ceiling and (attempt or ceiling == np.inf)
        if is_settled or sketch.figures(sketch.best(0)[model.rows, None])[1, 0] > ceiling:
            break
    cost, loss = np.transpose(list(checked.values()))
    return np.array(list(checked)[best_of(cost, loss, ceiling)]), sketch


def _is_held_back(setting: float, ladder: Array, whole: Array) -> bool:
    """Whether the setting is at an end of a ladder that could have gone further."""
    ends, limits = (rungs[np.isfinite(rungs)][[0, -1]] for rungs in (ladder, whole))
    return bool((np.isclose(setting, ends, rtol=1e-6, atol=0) & (ends != limits)).any())


def _around(setting: float, reach: float, whole: Array) -> Array:
    if np.isinf(setting):
        return whole
    finite = whole[np.isfinite(whole)]
    ends = np.clip([setting / reach, setting * reach], finite[0], finite[-1])
    return np.unique(
        np.r_[np.geomspace(ends[0], ends[1], _RUNGS).clip(*ends), whole[np.isinf(whole)]]
    )


def _grid_of(ladder: Array) -> Array:
    finite = ladder[np.isfinite(ladder)]
    places = np.linspace(0, len(finite) - 1, _GRID_POINTS)
    between = np.exp(np.interp(places, np.arange(len(finite)), np.log(finite)))
    return np.r_[between.clip(finite[0], finite[-1]), ladder[-1]]


def _curve(
    model: SlowModel, mover: int, ladder: Array, figures: Array, is_near: bool
) -> Callable[[Array], Array]:
    """Cost and loss against the logarithm of the setting.

    Near the anchor the model's shapes are fitted to them. That averages noise away, and follows a
    cliff between two rungs. With no noise, what the fit leaves over is added back.
    """
    rungs = ladder[np.isfinite(ladder)]
    logs, distinct = np.unique(np.log(rungs).round(9), return_index=True)
    values = figures[distinct].T
    if len(logs) < 3:
        return lambda x: np.array([np.interp(x, logs, own) for own in values])
    if not is_near:
        return PchipInterpolator(logs, values, axis=1)
    fine = np.union1d(np.linspace(logs[0], logs[-1], _SHAPE_POINTS).round(9), logs)
    shapes = model.shapes(mover, np.exp(fine).clip(rungs[0], rungs[-1]))
    sizes = np.abs(shapes).max(axis=1, keepdims=True).clip(1e-300)
    shapes = np.vstack([np.ones(len(fine)), shapes / sizes])
    at_rungs, fitted = fine.searchsorted(logs), []
    for own in values:
        weights = 1 / (np.abs(own) + np.median(np.abs(own)) + 1e-100)
        design = (shapes[:, at_rungs] * weights).T
        fitted.append(np.linalg.lstsq(design, own * weights, rcond=1e-6)[0] @ shapes)
    curves = np.array(fitted)
    if not model.is_noisy():
        curves += CubicSpline(logs, values - curves[:, at_rungs], axis=1)(fine)
    return PchipInterpolator(fine, curves, axis=1)
