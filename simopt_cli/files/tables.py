"""CSV, as spreadsheets write and read it."""

import csv
import io
import re
from dataclasses import dataclass

from simopt_cli.core.errors import Fault, Flaw, InputError
from simopt_cli.core.table import Cell, Table

# A spreadsheet runs text that starts like this. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_DELIMITERS = ",;\t|"


def format_csv(table: Table) -> str:
    def field(cell: Cell) -> Cell:
        if isinstance(cell, bool):
            return str(cell).lower()
        if isinstance(cell, float):
            return repr(cell + 0.0).removesuffix(".0")
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(field, row) for row in (table.columns, *table.rows))
    return text.getvalue()


@dataclass(frozen=True)
class Sheet:
    """A table that remembers its lines."""

    table: Table
    source: str
    header_line: int
    lines: list[int]

    def error(self, flaws: tuple[Flaw, ...]) -> InputError:
        """From flaws whose path is (row, column name), or a part of that."""
        faults = []
        for path, message in flaws:
            line = next((self.lines[k] for k in path if isinstance(k, int)), self.header_line)
            column = next((f'column "{k}"' for k in path if isinstance(k, str)), "")
            faults.append(Fault(message, self.source, line, column))
        return InputError(*sorted(faults, key=lambda fault: fault.line or 0))


def parse_csv(text: str, source: str) -> Sheet:
    """Read a header and rows. Titles above the header, empty rows and empty columns are skipped."""
    try:
        readings = {delimiter: _rows(text, delimiter) for delimiter in _DELIMITERS}
    except csv.Error as error:
        raise InputError(Fault(f"cannot be read as CSV: {error}.", source)) from None
    delimiter = max(readings, key=lambda d: _regularity(readings[d]))
    rows = readings[delimiter]
    if len(rows) < 2:
        raise InputError(Fault("needs a header and at least one row.", source))

    widths = [sum(map(bool, cells)) for _, cells in rows]
    start = next(k for k, width in enumerate(widths) if width >= min(max(widths), 2))
    (header_line, header), body = rows[start], rows[start + 1 :]
    used = [k for k, name in enumerate(header) if name]
    faults = [
        Fault(f'"{cell}" stands in no named column.', source, line)
        for line, cells in body
        for k, cell in enumerate(cells)
        if cell and not (k < len(header) and header[k])
    ]
    cells = [(line, [row[k] if k < len(row) else "" for k in used]) for line, row in body]
    faults += _unclear_commas(cells, delimiter, source)
    if faults:
        raise InputError(*faults)
    table = Table(
        tuple(_unescape(header[k]) for k in used), [tuple(map(_cell, row)) for _, row in cells]
    )
    return Sheet(table, source, header_line, [line for line, _ in body])


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    return [(line, cells) for line, cells in rows if any(cells)]


def _regularity(rows: list[tuple[int, list[str]]]) -> tuple[int, int]:
    """The right delimiter gives the most rows of one width, the header among them."""
    widths = [len(cells) for _, cells in rows if len(cells) > 1]
    return max(((widths.count(width), width) for width in set(widths)), default=(0, 0))


def _unclear_commas(rows: list[tuple[int, list[str]]], delimiter: str, source: str) -> list[Fault]:
    """`1,250` is 1.25 only where semicolons or another number show that commas are decimal."""
    numbers = [(line, cell) for line, cells in rows for cell in cells if _NUMBER.fullmatch(cell)]
    commas = [(line, cell) for line, cell in numbers if "," in cell]
    unclear = [(line, cell) for line, cell in commas if _COULD_BE_THOUSANDS.fullmatch(cell)]
    points = [(line, cell) for line, cell in numbers if "." in cell]
    if commas and points:
        line, cell = min(commas, points, key=len)[0]
        message = f'"{cell}" is unclear: some numbers have a point, some a comma. Use one mark.'
        return [Fault(message, source, line)]
    if unclear and len(unclear) == len(commas) and delimiter != ";":
        line, cell = unclear[0]
        message = f'"{cell}" may be a decimal or thousands. Use a point, and no thousands marks.'
        return [Fault(message, source, line)]
    return []


def _unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _cell(text: str) -> Cell:
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _unescape(text) or None
