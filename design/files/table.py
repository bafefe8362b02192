"""Numbers in a text file, as people, spreadsheets and programs write them."""

import io
import logging
import re
import warnings
from array import array
from contextlib import suppress
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..messages import shown
from .brackets import bracketed_values
from .cells import LineError, line_at, numbers, with_decimal_points
from .titles import csv_rows, lines_of, split_off_titles, without_comments, without_word_columns

logger = logging.getLogger(__name__)

_TYPESET = {ord("–"): "-", **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}}
_SEPARATOR = re.compile(r" *[,;\t|] *| +")
_AXIS_NAME = re.compile(
    r"(|n|k|i|t|no|nr|idx|index|time|timestamp|seconds?|unnamed: 0)(\W.*|_\w{1,3})?", re.I
)
_ORDINAL_NAME = re.compile(r"(tap|sample|frame|row)s?([\W_].*)?", re.IGNORECASE)


class Table(NamedTuple):
    """`values` is rows × columns. `header` names the columns, where the file does."""

    values: Floats
    header: tuple[str, ...] = ()
    trailing_commas: bool = False


def parse_table(text: str, path: Path) -> Table:
    """The numbers in `text`, without comments, titles and brackets. `path` goes into messages."""
    if len(variables := re.findall(r"^# name: (\w+)", text, re.MULTILINE)) > 1:
        raise InputError(f"{path} holds the Octave variables {shown(variables)}; save only one")
    text = without_comments(text if text.isascii() else text.translate(_TYPESET))
    try:
        values = bracketed_values(text)
        table = _plain_table(text, path) if values is None else Table(values)
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    if table.values.size == 0:
        raise InputError(f"{path} is empty of numbers")
    return table


def without_axis(table: Table, path: Path) -> Floats:
    """The values, less the columns that only count the rows or give their times."""
    values = table.values
    if table.header:
        kept = [not _is_axis(name, column) for name, column in zip(table.header, values.T, strict=True)]
        return values if all(kept) or not any(kept) else values[:, kept]
    if values.shape[0] > 2 and values.shape[1] > 1:
        first, steps = values[:, 0], np.diff(values[:, 0])
        if _counts(first) or (first[0] == 0 < steps[0] and np.allclose(steps, steps.mean(), 0.01, 0)):
            logger.warning("%s: the first column rises evenly, so it is taken as the index or time", path)
            return values[:, 1:]
    return values


def _is_axis(name: str, column: Floats) -> bool:
    if _AXIS_NAME.fullmatch(name):
        return bool(np.all(np.diff(column) >= 0))
    return _ORDINAL_NAME.fullmatch(name) is not None and len(column) > 2 and _counts(column)


def _counts(column: Floats) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def _plain_table(text: str, path: Path) -> Table:
    body, title = split_off_titles(text, path)
    if not body:
        return Table(np.zeros((0, 0)))
    body, title = without_word_columns(body, title, path)
    names = tuple(name.strip(" \"'") for name in re.split(r"[,;\t|]", title.rstrip(" ,;\t|")))
    body = _with_plain_numbers(body, len(names) if "," in title else 1)
    table = _tidy_rectangle(body) or _rectangle(body)
    columns = table.values.shape[1]
    if columns == 1 and len(names) == 2 and names[0] and _is_axis(names[0], table.values[:, 0]):
        raise InputError(f"{path}: the column {shown(names[1])} is empty")
    headers = (names, tuple(dropwhile(lambda name: not name, names)), tuple(title.split()))
    return table._replace(header=next((header for header in headers if len(header) == columns), ()))


def _with_plain_numbers(body: str, named_columns: int) -> str:
    """The body without quotes and decimal commas. Its header has commas between `named_columns` names."""
    quoted = '"' in body
    if quoted:
        if gap := re.search(r'^ *"" *$', body, re.MULTILINE):
            raise LineError(line_at(body, gap.start()), "a value is missing")
        if not re.search(r'[;\t]|" +"', body):
            body = "\n".join(";".join(row) for row in csv_rows(body, ","))
    body = body.replace('"', "").replace("'", "")
    if "," not in body:
        return body
    if "." in body:
        return with_decimal_points(body, not (quoted or re.search(r"\d[ \t]*[;\t][ \t]*[-+.\d]", body)))
    if quoted or re.search(r";|\d,?[ \t|]+[-+]?\d", body):
        return with_decimal_points(body, commas_may_separate=False)
    if named_columns > 1 and all(
        line.strip(" ,").count(",") == named_columns - 1 for _, line in lines_of(body)
    ):
        return body
    return with_decimal_points(body, commas_may_separate=True)


def _tidy_rectangle(body: str) -> Table | None:
    """NumPy's reader, which is many times faster, for a body with nothing to explain or to refuse."""
    delimiter = next((mark for mark in ";,\t" if mark in body), None)
    with suppress(ValueError, UserWarning), warnings.catch_warnings(action="error"):
        values = np.loadtxt(io.BytesIO(body.encode()), delimiter=delimiter, comments=None, ndmin=2)
        if np.isfinite(values).all():
            return Table(values)
    return None


def _rectangle(body: str) -> Table:
    """Lines of equal width. A list that is wrapped with a comma at the end of each line is one row."""
    tabs_pad = re.search(r"[,;]", body) or not re.search(r"\d\t[-+.\d]", body)
    values = array("d")
    shape: tuple[int, int] | None = None  # the empty cells that lead a line, and the values that follow
    misfit: LineError | None = None
    lines = commas = 0
    ends_in_comma = False
    for number, line in lines_of(body):
        line = line.replace("\t", " ").strip() if tabs_pad else line.strip(" ")
        cells = _SEPARATOR.split(line.rstrip(" \t,;|"))
        indent = next(index for index, cell in enumerate(cells) if cell)
        values.extend(numbers(cells[indent:], number))
        shape = shape or (indent, len(cells) - indent)
        if indent != shape[0]:
            raise LineError(number, "a value is missing at the start of this line or of the first")
        if misfit is None and len(cells) != sum(shape):
            misfit = LineError(
                number,
                f"{len(cells) - indent} values follow lines of {shape[1]}; "
                "give one row, or columns of equal length, or put the list in brackets",
            )
        ends_in_comma = line.endswith(",") and not line.endswith(",,")
        lines, commas = lines + 1, commas + ends_in_comma
    if lines == 1 and shape and shape[0]:
        raise LineError(number, "a value is missing at the start of the row")
    flat = np.frombuffer(values)
    wrapped = commas - ends_in_comma == lines - 1 and (misfit or not ends_in_comma)
    if wrapped or shape is None:
        return Table(flat.reshape(1, -1))
    if misfit:
        raise misfit
    return Table(flat.reshape(lines, -1), trailing_commas=commas == lines)
