"""Tables saved as a web page, a web archive or Excel's XML, whatever the file is called.

>>> markup_grid("<table><tr><th>Tag<th>Cost<tr><td>P&amp;ID<td>12</table>", "orders.xls").top
[['Tag', 'Cost'], ['P&ID', '12']]
"""

import email
from collections.abc import Iterator
from html.parser import HTMLParser

from analytics.errors import ScenarioError
from analytics.records.tables.grids import Grid, Row, grid_of

_CHUNK = 1 << 20
_WIDEST = 16_384


def pages_in(archive: bytes) -> bytes:
    """The web pages in an MHTML file."""
    parts = email.message_from_bytes(archive).walk()
    pages = (part.get_payload(decode=True) for part in parts if "html" in part.get_content_type())
    return b"".join(page for page in pages if isinstance(page, bytes))


def markup_grid(text: str, name: str) -> Grid:
    """All its tables, one below another, as a long list is cut into pages. A line is a row."""
    grid = grid_of(_rows(text), name)
    if not grid.top:
        raise ScenarioError("the file is not a table; save it as CSV or as an Excel workbook", name)
    return grid


def _rows(text: str) -> Iterator[Row]:
    parser = _RowParser()
    for start in range(0, len(text), _CHUNK):
        try:
            parser.feed(text[start : start + _CHUNK])
        except AssertionError:  # how the parser says that a declaration is malformed
            break
        yield from parser.take()
    parser.end_row()
    yield from parser.take()


class _RowParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._rows, self._cells, self._count = list[Row](), list[str](), 0
        self._filling: int | None = None

    def take(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def end_row(self) -> None:
        if self._cells:
            self._count += 1
            self._rows.append((self._count, self._cells))
        self._cells, self._filling = [], None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "row"):
            self.end_row()
        elif tag in ("td", "th", "cell") and len(self._cells) < _WIDEST:
            sizes = {name: min(int(n[:6]), _WIDEST) for name, n in attrs if n and n.isdecimal()}
            self._cells += [""] * (sizes.get("ss:index", 0) - 1 - len(self._cells))
            self._filling = len(self._cells)
            self._cells += [""] * max(1, sizes.get("colspan", 1) + sizes.get("ss:mergeacross", 0))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell"):
            self._filling = None
        elif tag in ("tr", "row", "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        if self._filling is not None and self.cdata_elem is None:
            self._cells[self._filling] += data
