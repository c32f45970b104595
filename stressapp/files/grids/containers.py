"""Tells what a file is from its first bytes, as endings often lie, and unpacks it."""

import gzip
import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from stressapp.common.errors import InputError, suggestion
from stressapp.files import size_limits
from stressapp.files.cells import among_commas, has_commas
from stressapp.files.dialect import DETECT, Dialect
from stressapp.files.encodings import decode
from stressapp.files.grids.delimited import delimited_grid
from stressapp.files.grids.grid import Grid, grid_of

_PLAIN = (".csv", ".tsv", ".txt")
_PACKED = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".zip")
TABLE_SUFFIXES = (*_PLAIN, *(f"{suffix}.gz" for suffix in _PLAIN), *_PACKED)
_DEEPEST = 2


def read_grids(path: Path, dialect: Dialect = DETECT) -> list[Grid]:
    """One for each sheet of a workbook or table in a zip, and never none."""
    return grids_of(size_limits.read_limited(path), path.name, dialect)


def grids_of(data: bytes, source: str, dialect: Dialect = DETECT) -> list[Grid]:
    grids = [grid for grid in _unpacked(data, source, dialect, 0) if len(grid.cells)]
    if not grids:
        raise InputError(f"{source}: the file is empty")
    sheets = [grid.sheet for grid in grids]
    if dialect.sheet and any(sheets):
        grids = [grid for grid in grids if grid.sheet.casefold() == dialect.sheet.casefold()]
        if not grids:
            raise InputError(
                f"{source}: there is no sheet '{dialect.sheet}'{suggestion(dialect.sheet, sheets)}"
            )
    return grids


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    if has_commas(frame.select_dtypes(exclude="number").to_numpy()):
        cells = [[among_commas(str(c)) if isinstance(c, float) else c for c in row] for row in cells]
    return grid_of((list(map(str, row)) for row in [list(frame.columns), *cells]), source)


def _unpacked(data: bytes, source: str, dialect: Dialect, depth: int) -> list[Grid]:
    if depth > _DEEPEST:
        raise InputError(f"{source}: it is packed more than {_DEEPEST} times over")
    try:
        if data.startswith(b"\x1f\x8b"):
            return _unpacked(_gunzipped(data, source), source, dialect, depth + 1)
        if data.startswith(b"PK\x03\x04"):
            return _zipped(data, source, dialect, depth)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{source}: cannot be unpacked: {error}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook(data, source)
    if data.startswith(b"PAR1"):
        return [_parquet(data, source)]
    notes: list[str] = []
    grid = delimited_grid(decode(data, source, dialect.encoding, notes), source)
    return [replace(grid, notes=tuple(notes))]


def _gunzipped(data: bytes, source: str) -> bytes:
    unpacked = io.BytesIO()
    with gzip.open(io.BytesIO(data)) as stream:
        while block := stream.read(1 << 22):
            size_limits.check_bytes(unpacked.tell() + len(block), source, state="unpacked, ")
            unpacked.write(block)
    return unpacked.getvalue()


def _zipped(data: bytes, source: str, dialect: Dialect, depth: int) -> list[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size_limits.check_bytes(sum(item.file_size for item in archive.infolist()), source, state="unpacked, ")
    names = archive.namelist()
    if "[Content_Types].xml" in names or "content.xml" in names:
        return _workbook(data, source)
    tables = [
        name
        for name in names
        if name.lower().endswith(_PLAIN if depth else (*_PLAIN, *_PACKED[:-1]))
        and not PurePosixPath(name).name.startswith(".")
    ]
    if not tables:
        raise InputError(f"{source}: there is no table in it")
    return [
        replace(grid, sheet=grid.sheet or PurePosixPath(name).name)
        for name in tables
        for grid in _unpacked(archive.read(name), f"{source}, {name}", dialect, _DEEPEST)
    ]


def _workbook(data: bytes, source: str) -> list[Grid]:
    from stressapp.files.grids.workbooks import workbook_grids

    return workbook_grids(data, source)


def _parquet(data: bytes, source: str) -> Grid:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f"{source}: Parquet needs an extra: pip install '.[parquet]' in the checkout"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        size_limits.check_shape(file.metadata.num_rows, file.metadata.num_columns, source)
        frame = file.read().to_pandas()
    except InputError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{source}: cannot be read as Parquet: {error}") from None
    keeps_index = any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex)
    return frame_grid(frame.reset_index() if keeps_index else frame, source)
