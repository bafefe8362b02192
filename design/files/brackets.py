"""A list of numbers as source code has it: MATLAB's [1 2; 3 4], Python's array([1, 2]), C's {1, 2}."""

import re

import numpy as np

from ..arrays import Floats
from ..messages import shown
from .cells import LineError, blanked, line_at, numbers, with_decimal_points

# A bracket that starts a line or follows = : or (, with a value after it. Not `h[64]` or `Level (dB)`.
_OPENING = re.compile(
    r"(?:^|[=:(]|\bc(?=\())[ \t]*(?P<bracket>[\[{(])(?=[\s\[{(]{0,200}+(?:[-+.\d]|nan\b|inf\b))",
    re.MULTILINE | re.IGNORECASE,
)
_ALLOWED_AFTER = re.compile(r"(?:[\s)\]};,']|\.T\b|\.'|dtype\s*=\s*[\w.'\"]+|(?:np|numpy)\.\w+)*+")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*$|\\$", re.MULTILINE)
_SHORTENED_BY_NUMPY = re.compile(r"\s*(?:\S+\s+){3}\.\.\.(?:\s+\S+){3}\s*")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|int)\d+\(([^()\n]*)\)")


def bracketed_values(text: str) -> Floats | None:
    """The rows × columns of the one list in `text`, which has no comments, or None if it has no list."""
    if not re.search(r"[\[{(]", text):
        return None
    text = _NUMPY_SCALAR.sub(r"\1", text)
    opening = _OPENING.search(text)
    if opening is None:
        return None
    start = opening.start("bracket")
    while inner := re.match(r"\(\s*(?=[\[(])", text[start : start + 200]):  # array([...], dtype=float)
        start += inner.end()
    end = _closing(text, start)
    values = _values(blanked(text[:start]) + text[start + 1 : end])
    before = re.search(r"^[ \t]*[-+]?\.?\d[-+\d.,;eE \t]*$", text[:start], re.MULTILINE)
    after = _ALLOWED_AFTER.match(text, end)
    stray = before.start() if before else after.end() if after else end
    if stray < len(text):
        excerpt = text[stray : stray + 80].partition("\n")[0]
        raise LineError(line_at(text, stray), f"{shown(excerpt)} is outside the brackets; keep one list only")
    return values


def _closing(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile(r"[\[\]{}()]").finditer(text, start):
        depth += 1 if bracket[0] in "[{(" else -1
        if depth == 0:
            return bracket.start()
    raise LineError(line_at(text, start), "this bracket is never closed; is the file cut short?")


def _values(inside: str) -> Floats:
    """Inner brackets and semicolons end rows. A newline does so only in MATLAB's plain pairs."""
    spaced = not re.search(r",|\.\.\.|\\", inside)
    if not _SHORTENED_BY_NUMPY.fullmatch(inside):
        inside = _CONTINUATION.sub(" ", inside)
    inside = re.sub(r"[\]})][ \t]*,?", ";", re.sub(r"[\[{(]", " ", inside))
    if re.search(r"(?<![\d.])0,\d+[\s;]+-?0,\d", inside) and "." not in inside:
        inside = with_decimal_points(inside, commas_may_separate=True)
    lines = inside.split("\n")
    if spaced and {len(line.split()) for line in lines} <= {0, 2}:
        lines = [line + ";" for line in lines]

    rows: list[list[float]] = [[]]
    for number, line in enumerate(lines, 1):
        for index, piece in enumerate(line.split(";")):
            if index and rows[-1]:
                if len(rows[-1]) != len(rows[0]):
                    raise LineError(number, f"a row of {len(rows[-1])} follows rows of {len(rows[0])}")
                rows.append([])
            if piece := piece.strip().removeprefix(",").removesuffix(",").strip():
                rows[-1] += numbers(re.split(r"\s*,\s*|\s+", piece), number)
    if len(rows[-1]) not in (0, len(rows[0])):
        raise LineError(len(lines), f"a row of {len(rows[-1])} follows rows of {len(rows[0])}")
    return np.array([row for row in rows if row], ndmin=2)
