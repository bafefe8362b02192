"""Numbers in a text file, as people, spreadsheets and programs write them."""

import csv
import io
import logging
import re
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..messages import shown
from .brackets import bracketed_values
from .cells import LineError, blanked, is_value, line_at, numbers, with_decimal_points

logger = logging.getLogger(__name__)

# A spreadsheet's #N/A and a C library's 1.#INF are values, and 50% is no comment either.
_COMMENT = re.compile(
    r"/\*.*?\*/|^[ \t]*%\{[ \t]*\n.*?%\}|^[ \t]*(?:--[ \t]|!|;[ \t]*[^\W\d]{2})[^\n]*"
    r"|(?://|(?<!\.)#(?!N/A|DIV/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)|(?<!\d)%)[^\n]*",
    re.MULTILINE | re.DOTALL,
)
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
    text = _COMMENT.sub(lambda comment: blanked(comment[0]), text).replace("–", "-")
    try:
        values = bracketed_values(text)
        table = _plain_table(text, path) if values is None else Table(values)
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    if table.values.size == 0:
        raise InputError(f"{path} is empty of numbers")
    return table


def without_axis(table: Table, path: Path) -> Floats:
    """The values, less a first column that only counts the rows or gives their times."""
    rows, columns = table.values.shape
    steps = np.diff(table.values[:, 0])
    if columns < 2 or rows < 2 or not np.all(steps > 0):
        return table.values
    counts = table.values[0, 0] in (0, 1) and np.all(steps == 1)
    if table.header:
        name = table.header[0]
        is_axis = _AXIS_NAME.fullmatch(name) or (counts and _ORDINAL_NAME.fullmatch(name))
        return table.values[:, 1:] if is_axis else table.values
    if rows > 2 and (counts or (table.values[0, 0] == 0 and np.allclose(steps, steps.mean(), rtol=0.01))):
        logger.warning("%s: the first column rises evenly, so it is taken as the index or time", path)
        return table.values[:, 1:]
    return table.values


def _plain_table(text: str, path: Path) -> Table:
    body, titles = _split_off_titles(text)
    for number, title in titles:
        if re.search(r"\d[.,]\d|(?<![^\s,;=:])-?\d+\s*$", title) and not _is_pandas_header(title):
            logger.warning("%s, line %d: %s is skipped as a title", path, number, shown(title))
    last_title = titles[-1][1].strip(" ") if titles else ""
    header = tuple(name.strip(" \"'") for name in re.split(r"[,;\t|]", last_title.rstrip(",;\t|")))

    quoted = '"' in body
    if quoted and not re.search(r'[;\t]|" +"', body):
        body = _semicolons_for_commas(body)
    body = body.replace('"', "").replace("'", "")
    two_names = len(header) > 1 and "," in last_title
    separated = quoted or re.search(r";|\d,?[ \t|]+[-+]?\d", body)
    if separated or not (two_names and _all_lines_match(body, len(header))):
        commas_separate = not (quoted or re.search(r"\d[ \t]*[;\t][ \t]*[-+.\d]", body))
        body = with_decimal_points(body, commas_separate if "." in body else not separated)

    table = _rectangle(body)
    columns = table.values.shape[1]
    header = header if len(header) == columns else tuple(last_title.split())
    return table._replace(header=header if len(header) == columns else ())


def _all_lines_match(body: str, columns: int) -> bool:
    return all(line.strip(" ,\n").count(",") == columns - 1 for _, line in _lines(body))


def _semicolons_for_commas(body: str) -> str:
    """CSV with quotes, where a cell may hold a comma, with semicolons between its cells."""
    try:
        return "\n".join(";".join(row) for row in csv.reader(io.StringIO(body), skipinitialspace=True))
    except csv.Error:
        raise LineError(line_at(body, body.index('"')), "a quote is never closed") from None


def _is_pandas_header(line: str) -> bool:
    return line.startswith(",0") and line[1:].split(",") == [str(n) for n in range(line.count(","))]


def _split_off_titles(text: str) -> tuple[str, list[tuple[int, str]]]:
    """The text with the lines before its first numbers blanked, and those lines with their numbers."""
    titles: list[tuple[int, str]] = []
    lines = _lines(text)
    for number, line in lines:
        cells = [cell for cell in re.split(r"[\s,;|=:\"']+", line) if cell]
        values = sum(map(is_value, cells))
        words = sum(1 for cell in cells if re.match(r"[(\[<]?[^\W\d]", cell) and not is_value(cell))
        only_rules = not re.search(r"\w|∞|\.\.\.|…", line)
        is_prose = words and (2 * words >= len(cells) or (values < 3 and not is_value(cells[0])))
        if is_prose or only_rules or (not titles and _is_pandas_header(line)):
            titles.append((number, line))
            continue
        rest = text.split("\n", number - 1)[-1]
        if words and not is_value(cells[0]) and next(lines, None) is None:  # one row, after its label
            rest = re.sub(r"^\W*[^\W\d][^,;=:\t]*?[,;=:\t ]+(?=[-+.\d])", "", rest, count=1)
        return "\n" * (number - 1) + rest, titles
    for number, line in titles:
        if re.search(r"\d", line):
            raise LineError(number, f"{shown(line.strip())} is not a row of numbers, and no later line is")
    return "", []


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold more than separators, with their numbers."""
    for number, line in enumerate(io.StringIO(text), 1):
        if line.strip(' \t\n,;|"'):
            yield number, line.rstrip("\n")


def _rectangle(body: str) -> Table:
    """Lines of equal width. A list that is wrapped with a comma at the end of each line is one row."""
    tabs_pad = re.search(r"[,;]", body) or not re.search(r"\d\t[-+.\d]", body)
    values = array("d")
    shape: tuple[int, int] | None = None  # the empty cells that lead a line, and the values that follow
    misfit: LineError | None = None
    lines = commas = 0
    ends_in_comma = False
    for number, line in _lines(body):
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
    flat = np.frombuffer(values)
    wrapped = commas - ends_in_comma == lines - 1 and (misfit or not ends_in_comma)
    if wrapped or shape is None:
        return Table(flat.reshape(1, -1))
    if misfit:
        raise misfit
    return Table(flat.reshape(lines, -1), trailing_commas=commas == lines)
