"""Pieces of SVG, each with its size and the heights at which the line enters and leaves it."""

import html
import unicodedata
from typing import NamedTuple

FONT, SMALL, LINE_HEIGHT = 13, 11.5, 15
_LEAD = 16
_SMALLEST_SCALE = 0.85


class Sketch(NamedTuple):
    svg: str
    width: float
    height: float
    enter: float
    leave: float

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def document(sketch: Sketch, clickable: bool) -> str:
    """It shrinks a little to fit. Beyond that, whatever holds it should scroll."""
    width, height = sketch.width + 2 * _LEAD, sketch.height + 8
    enter, leave = sketch.enter + 4, sketch.leave + 4
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="{"group" if clickable else "img"}" '
        f'aria-label="Block diagram" viewBox="0 0 {width:g} {height:g}" width="{width:g}" '
        f'font-size="{FONT}" fill="currentColor" style="display:block;height:auto;max-width:100%;'
        f'min-width:{width * _SMALLEST_SCALE:.0f}px">'
        + wire(f"M4 {enter:g}H{_LEAD}M{width - _LEAD:g} {leave:g}H{width - 4:g}")
        + dot(4, enter)
        + arrow(width, leave)
        + sketch.at(_LEAD, 4)
        + "</svg>"
    )


def wire(route: str) -> str:
    look = 'fill="none" stroke="currentColor" stroke-opacity=".6" stroke-width="1.4"'
    return f'<path d="{route}" {look} pointer-events="none"/>'


def dot(x: float, y: float) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="3.5"/>'


def arrow(x: float, y: float, direction: int = 1) -> str:
    """An arrowhead with its tip at (x, y), pointing right, or left if `direction` is −1."""
    return f'<path d="M{x:g} {y:g}l{-8 * direction} -4v8z" opacity=".8"/>'


def text(words: str, x: float, y: float, look: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {look}>{escaped(words)}</text>'


def escaped(words: str) -> str:
    """XML has no way to write most control characters."""
    return html.escape("".join(c if c.isprintable() else " " for c in words))


def text_width(words: str, size: float = FONT) -> int:
    """A generous guess, since the font is the page's."""
    return round(size * sum(map(_ems, words)))


def shortened(words: str, limit: int) -> str:
    return words if len(words) <= limit else words[: limit - 1] + "…"


def _ems(letter: str) -> float:
    if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.33 if letter in " iljtfr.,:;()'I" else 0.7 if letter.isupper() else 0.57
