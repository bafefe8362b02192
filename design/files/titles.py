"""The words in a file of numbers: comments, titles, a header, and columns of labels or dates."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from itertools import compress
from pathlib import Path

from ..messages import shown
from .cells import LineError, blanked, is_value, line_at

logger = logging.getLogger(__name__)

_COMMENT = re.compile(
    r"""(?=[/%\-!;`\#])(?:
      /\*.*?\*/ | ^%\{[ \t]*\n.*?%\}                     # blocks of C and MATLAB
    | ^(?:--[ \t] | ! | ;[ \t]*[^\W\d]{2} | ```)[^\n]*   # lines of VHDL, Fortran, .coe and Markdown
    | (?:// | (?<!\d)%                                   # 50% is no comment,
      | (?<!\.)\#(?!N/A|DIV/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)  # nor 1.#INF, nor a spreadsheet's error
      )[^\n]*)""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
_WORD_OR_DATE = re.compile(r"[^\W\d]|\d+[-/.]\d+[-/.]\d+|\d+:\d\d")


def without_comments(text: str) -> str:
    return _COMMENT.sub(lambda comment: blanked(comment[0]), text)


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold more than separators, with their numbers. `""` alone is a missing value."""
    for number, line in enumerate(io.StringIO(text), 1):
        if line.strip(' \t\n,;|"') or line.strip() == '""':
            yield number, line.rstrip("\n")


def split_off_titles(text: str, path: Path) -> tuple[str, str]:
    """The text with the lines above its numbers blanked, and the last of those, which may be a header."""
    titles: list[tuple[int, str]] = []
    lines = lines_of(text)
    for number, line in lines:
        if not _is_title(line) or (titles and _is_pandas_header(line)):
            break
        titles.append((number, line))
    else:
        for number, line in titles:
            if re.search(r"\d", line):
                raise LineError(number, f"{shown(line.strip())} is not a row of numbers, nor is a later line")
        return "", ""
    if titles and titles[-1][1].strip() == '""':
        raise LineError(titles[-1][0], "a value is missing")
    for place, title in titles:
        if re.search(r"\d[.,]\d|(?<![^\s,;=:])-?\d+\s*$", title) and not _is_pandas_header(title):
            logger.warning("%s, line %d: %s is skipped as a title", path, place, shown(title))
    body = text.split("\n", number - 1)[-1]
    if next(lines, None) is None and not is_value(_cells(line)[0]):  # one row, which may follow its label
        body = re.sub(r"^[ \t\"']*[^\W\d][^,;=:\t]*?[,;=:\t ]+(?=[-+.\d\"])", "", body, count=1)
    return "\n" * (number - 1) + body, titles[-1][1] if titles else ""


def csv_rows(body: str, delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise LineError(line_at(body, body.find('"')), "a quote is never closed") from None


def without_word_columns(body: str, header: str, path: Path) -> tuple[str, str]:
    """The body and its header, less each named column that holds only words or dates."""
    delimiter = next((mark for mark in "\t;," if mark in header), None)
    if delimiter is None:
        return body, header
    names = csv_rows(header, delimiter)[0]
    if not any(map(_is_word, csv_rows(next(lines_of(body))[1], delimiter)[0])):
        return body, header
    rows = csv_rows(body, delimiter)
    full = [row for row in rows if any(row)]
    if len(full) < 2 or any(len(row) != len(names) for row in full):
        return body, header
    wordy = [
        _is_word(cells[0]) and all(map(_is_word, filter(None, cells))) for cells in zip(*full, strict=True)
    ]
    if not any(wordy):
        return body, header
    for name in compress(names, wordy):
        logger.warning("%s: the column %s is skipped, as it holds no numbers", path, shown(name))
    kept = [not skipped for skipped in wordy]
    return "\n".join(";".join(compress(row, kept)) + ";" for row in rows), ";".join(compress(names, kept))


def _is_word(cell: str) -> bool:
    return bool(_WORD_OR_DATE.match(cell)) and not is_value(cell.strip())


def _cells(line: str) -> list[str]:
    return re.findall(r"[^\s,;|=:\"']+", line[:4096]) or [""]


def _is_title(line: str) -> bool:
    """Mostly words, or a label and a figure or two, or a rule. A mistyped number is none of these."""
    if _is_pandas_header(line) or not re.search(r"\w|∞|\.\.\.|…", line):
        return True
    cells = _cells(line)
    if is_value(cells[0]) and re.match(r"\s*[^\s,;]+ *[,;\t]", line):
        return False
    words = sum(1 for cell in cells if re.match(r"[(\[<]?[^\W\d]", cell) and not is_value(cell))
    labelled_figure = sum(map(is_value, cells)) < 3 and not is_value(cells[0])
    return words > 0 and (2 * words >= len(cells) or labelled_figure)


def _is_pandas_header(line: str) -> bool:
    return line.startswith(",0") and line[1:].split(",") == [str(n) for n in range(line.count(","))]
