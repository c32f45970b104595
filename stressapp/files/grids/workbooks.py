"""Excel and OpenDocument workbooks, with each cell as its sheet shows it."""

import datetime as dt
import io
from collections.abc import Sequence

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from stressapp.common.errors import InputError
from stressapp.files.cells import among_commas, has_commas, plain
from stressapp.files.grids.grid import Grid, grid_of
from stressapp.files.grids.percent_cells import percent_cells
from stressapp.files.size_limits import check_shape


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    try:
        percents = percent_cells(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [i for i, s in enumerate(book.sheets_metadata) if s.visible == SheetVisibleEnum.Visible]
        grids = []
        for index in shown:
            sheet = book.get_sheet_by_index(index)
            check_shape(sheet.total_height, sheet.total_width, source)
            rows = _texts(sheet.to_python(skip_empty_area=False), percents.get(index, set()))
            place = f"{source}, sheet '{sheet.name}'" if len(shown) > 1 else source
            grids.append(grid_of(rows, place, sheet=sheet.name))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file makes the Rust reader panic, which is no Exception
        raise InputError(f"{source}: cannot be read as a workbook: {error}") from None
    return grids


def _texts(rows: Sequence[Sequence[object]], percents: set[tuple[int, int]]) -> list[list[str]]:
    commas = has_commas(rows)

    def text(cell: object, place: tuple[int, int]) -> str:
        if isinstance(cell, bool):
            return str(cell).lower()
        if isinstance(cell, int | float):
            digits = plain(float(f"{cell * 100:.15g}") if place in percents else cell)
            return (among_commas(digits) if commas else digits) + "%" * (place in percents)
        return cell.isoformat()[:10] if isinstance(cell, dt.date) else str(cell)

    return [[text(cell, (r, c)) for c, cell in enumerate(row)] for r, row in enumerate(rows)]
