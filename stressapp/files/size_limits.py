"""How large an input may be. Each limit is checked before the memory is spent."""

from pathlib import Path

from stressapp.common.errors import InputError
from stressapp.files.atomic import read_bytes
from stressapp.files.encodings import decode

MEGABYTE = 1_000_000
MAX_TABLE_BYTES = 1_000 * MEGABYTE
"""On disk, and again once unpacked."""
MAX_DOCUMENT_BYTES = 50 * MEGABYTE
"""Libraries, mappings and XML."""
MAX_ROWS = 5_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 250_000_000


def check_bytes(size: int, source: str, most: int = 0, state: str = "") -> None:
    most = most or MAX_TABLE_BYTES
    if size > most:
        raise InputError(f"{source}: {state}it is larger than the limit of {most / MEGABYTE:,.0f} MB")


def check_shape(rows: int, columns: int, source: str) -> None:
    sizes = (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (rows * columns, MAX_CELLS, "cells")
    for size, most, what in sizes:
        if size > most:
            raise InputError(f"{source}: it has more than the limit of {most:,} {what}")


def read_limited(path: Path, most: int = 0) -> bytes:
    if path.is_file():
        check_bytes(path.stat().st_size, path.name, most)
    return read_bytes(path)


def read_text(path: Path, most: int = MAX_DOCUMENT_BYTES) -> str:
    return decode(read_limited(path, most), path.name)
