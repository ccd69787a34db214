"""The stored format: Parquet files of records. What is written here must open for ever.

A record is a run, a group of runs, or an edit to either. In an edit, null means "unchanged".
Records never change, and reading one twice or out of order gives the same state, so files can
be merged, copied between stores and written by many processes without a lock. An edit's
`members` are the plants that its run is of.

A plant is a record with four more columns. Files that hold plants are in format 2, so that a
release which knows no plants refuses such a backup instead of restoring a part of it. For the
same reason a backup is in format 3 if any plant has its work orders with it.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from cache.files import writing
from cache.home import FORMAT, refuse_newer

RUN, GROUP, EDIT, PLANT = "run", "group", "edit", "plant"

Record = Mapping[str, Any]
"""Columns of `SCHEMA`, or for a plant of `WITH_PLANTS`."""

_FORMAT_KEY = b"overhaul.format"
_ROWS_PER_BLOCK = 64  # reading one run back unpacks its whole block
_BYTES_PER_BLOCK = 20_000_000

SCHEMA = pa.schema(
    [
        ("id", pa.string()),
        ("written_at", pa.int64()),  # microseconds since 1970, UTC
        ("kind", pa.string()),
        ("name", pa.string()),
        ("note", pa.string()),
        ("deleted", pa.bool_()),
        ("listed", pa.bool_()),  # false for a run that was only ever saved as a group's point
        ("analysis", pa.string()),
        ("summary", pa.string()),
        ("members", pa.list_(pa.string())),
        ("scenario", pa.string()),  # JSON
        ("metrics", pa.string()),  # JSON: {metric: value}
        ("tables", pa.string()),  # JSON: {table: {column: [cell, ...]}}
        ("shape", pa.string()),  # JSON: {table: {column: SQL type}}, with the metrics under ""
        ("warnings", pa.list_(pa.string())),
        ("basis", pa.string()),
        ("version", pa.string()),  # of the program that computed the run
    ],
    metadata={_FORMAT_KEY: str(FORMAT)},
)
WITH_PLANTS = pa.schema(
    [
        *SCHEMA,
        ("created_at", pa.int64()),
        ("revision", pa.int64()),
        ("settings", pa.string()),  # JSON: {analysis: {input: value}}
        ("source", pa.string()),  # JSON
    ],
    metadata={_FORMAT_KEY: "2"},
)
WITH_ORDERS = pa.schema([*WITH_PLANTS, ("orders", pa.binary())], metadata={_FORMAT_KEY: "3"})


class Head(NamedTuple):
    """The columns of a record that are small enough to keep in memory."""

    id: str
    written_at: int
    kind: str
    name: str | None
    note: str | None
    deleted: bool | None
    listed: bool | None
    analysis: str | None
    summary: str | None
    members: list[str] | None

    @property
    def key(self) -> tuple[str, int, str]:
        return self.id, self.written_at, self.kind


class DamagedError(Exception):
    """A file's bytes are not what was written."""


def now() -> int:
    return time.time_ns() // 1_000


def write(file: Path, tables: Iterable[pa.Table], schema: pa.Schema = SCHEMA) -> None:
    """Write records as they come, so that memory stays small however many there are."""
    options = {"compression": "zstd", "use_dictionary": False, "write_statistics": False}
    with (
        writing(file) as stream,
        pq.ParquetWriter(stream, schema, write_page_checksum=True, **options) as writer,
    ):
        pending = schema.empty_table()
        for table in tables:
            pending = pa.concat_tables([pending, table], promote_options="default")
            if len(pending) >= _ROWS_PER_BLOCK or pending.nbytes > _BYTES_PER_BLOCK:
                writer.write_table(pending, _ROWS_PER_BLOCK)
                pending = schema.empty_table()
        if len(pending):
            writer.write_table(pending)


def read_heads(file: Path, newest: pa.Schema = SCHEMA) -> list[Head]:
    with _opened(file, newest) as parquet:
        return heads_of(parquet.read(list(Head._fields), use_threads=False))


def heads_of(table: pa.Table) -> list[Head]:
    columns = (table[name].to_pylist() for name in Head._fields)
    heads = list(map(Head._make, zip(*columns, strict=True)))
    if any(head.id is None or head.written_at is None for head in heads):
        raise DamagedError
    return heads


def read(
    file: Path, rows: Iterable[int] | None = None, newest: pa.Schema = SCHEMA
) -> Iterator[pa.Table]:
    """The records at `rows`, or all of them, a block at a time."""
    wanted = None if rows is None else set(rows)
    with _opened(file, newest) as parquet:
        end = 0
        for block in range(parquet.num_row_groups):
            start, end = end, end + parquet.metadata.row_group(block).num_rows
            chosen = [row - start for row in range(start, end) if wanted is None or row in wanted]
            if chosen:
                table = parquet.read_row_group(block, use_threads=False)
                yield table if len(chosen) == len(table) else table.take(chosen)


def salvage(file: Path, newest: pa.Schema = SCHEMA) -> list[pa.Table]:
    """The blocks of a damaged file that still pass their checksums."""
    tables, blocks, block = [], 1, 0
    while block < blocks:
        try:
            with _opened(file, newest) as parquet:
                blocks = parquet.num_row_groups
                heads_of(table := parquet.read_row_group(block, use_threads=False))
                tables.append(table)
        except DamagedError:
            pass
        block += 1
    return tables


@contextmanager
def _opened(file: Path, newest: pa.Schema) -> Iterator[pq.ParquetFile]:
    """The file may be in any format up to that of `newest`."""
    try:
        with (
            pa.OSFile(str(file)) as source,
            pq.ParquetFile(source, page_checksum_verification=True, pre_buffer=False) as parquet,
        ):
            schema = parquet.schema_arrow
            refuse_newer(_format_of(schema), file, _format_of(newest))
            known = (SCHEMA, WITH_PLANTS, WITH_ORDERS)[: _format_of(newest)]
            if not any(map(schema.equals, known)):
                raise DamagedError
            yield parquet
    except (OSError, ValueError, pa.ArrowNotImplementedError) as error:
        # Arrow reports bad bytes as an OSError too, but then without the system's error number.
        if isinstance(error, OSError) and error.errno:
            raise
        raise DamagedError from error


def _format_of(schema: pa.Schema) -> int:
    return int((schema.metadata or {}).get(_FORMAT_KEY, 0))
