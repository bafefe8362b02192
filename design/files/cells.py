"""One number in a text file, and what a comma between digits means."""

import math
import re

from ..messages import shown

_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_SOURCE_CODE = re.compile(rf"([-+]?{_DIGITS})[fFlLuU]{{0,3}}")  # C's suffixes, Fortran's exponent

_REFUSED = (
    (r"[-+]?(nan(\(\w*\))?|1\.#(qnan|snan|ind)\d*)", "is NaN, not a number"),
    (r"[-+]?(inf|infinity|∞|1\.#inf\d*)", "is infinity"),
    (r"|n/?a|null|none|#(n/a|div/0!|value!|num!|ref!|name\?|null!)", "marks a missing value"),
    (rf"\(?([-+]?{_DIGITS})?[-+]?{_DIGITS}\*?[ij]\)?", "is complex; only real values can be used"),
    (r"[-+]?0x[0-9a-f]+[ul]*", "is hexadecimal, which leaves its sign open; write it in decimal"),
    (r"\.\.\.|…", "stands for values that were left out when the array was printed"),
)

_INNER_COMMA = re.compile(r"(?<=\d),(?=\d)")
# No list of whole numbers has these: a zero that leads digits, a minus zero, an exponent.
_SURELY_DECIMAL = re.compile(r"\d,0\d|-0,\d|\d,\d+[eE]")


class LineError(ValueError):
    """Something is wrong on one line of a text whose file the caller knows."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def blanked(text: str) -> str:
    """Only the newlines of `text`, to put in its place so that later lines keep their numbers."""
    return "\n" * text.count("\n")


def is_value(cell: str) -> bool:
    """Whether the cell is meant as a value, even one that will be refused, and not as a word."""
    return bool(_SOURCE_CODE.fullmatch(cell[:99]) or _refusal(cell))


def numbers(cells: list[str], line: int) -> list[float]:
    """The cells' finite values."""
    try:
        values = list(map(float, cells))
        if math.isfinite(sum(values)):
            return values
    except ValueError:
        pass
    if imaginary := next((cell for cell in cells if cell.endswith(("i", "j")) and _refusal(cell)), None):
        cells = [imaginary]  # in `1 + 2i`, name this and not the lone plus
    return [_number(cell, line) for cell in cells]


def _number(cell: str, line: int) -> float:
    if not cell:
        raise LineError(line, "a value is missing between two separators")
    if len(cell) < 999 and (match := _SOURCE_CODE.fullmatch(cell)):
        if math.isfinite(value := float(match[1].lower().replace("d", "e"))):
            return value
        raise LineError(line, f"{shown(cell)} overflows to infinity")
    raise LineError(line, f"{shown(cell)} {_refusal(cell) or 'is not a number'}")


def _refusal(cell: str) -> str | None:
    return next((cause for pattern, cause in _REFUSED if re.fullmatch(pattern, cell[:60], re.I)), None)


def with_decimal_points(text: str, commas_may_separate: bool) -> str:
    """The text with its decimal commas, if that is what they are, turned into points.

    `commas_may_separate` is false where something else is known to separate the values.
    """
    first = _INNER_COMMA.search(text)
    if first is None:
        return text

    def ambiguous(place: re.Match[str], doubt: str) -> LineError:
        before = re.split(r"[\s;]", text[max(0, place.start() - 20) : place.start()])[-1]
        after = re.split(r"[\s;]", text[place.start() : place.start() + 20])[0]
        return LineError(line_at(text, place.start()), f"{shown(before + after)} {doubt}")

    if "." in text or re.search(r",[-+]|\d,\d+(?:[eE][-+]?\d+)?,\d", text):
        if not commas_may_separate:
            raise ambiguous(first, "has a comma that is no decimal mark; write no separator of thousands")
        if padded := re.search(r"(?<![\d.])(?<![eE][-+])\d+,0\d", text):
            raise ambiguous(padded, "has a comma within a number; separate such numbers with semicolons")
        return text
    if not re.search(r"(?<!\d)(?:0|\d{4,}),\d|\d,(?:\d{1,2}|\d{4,})(?!\d)|\d,\d+[eE]", text):
        raise ambiguous(first, "may have a decimal comma or a separator; write a decimal point, or none")
    below_two = not re.search(r"(?:[2-9]|\d\d),\d", text)
    one_number_alone = re.search(r"^[ \t]*[-+]?\d+[ \t]*$", text, re.MULTILINE)
    if commas_may_separate and not (_SURELY_DECIMAL.search(text) or below_two or one_number_alone):
        raise ambiguous(first, "may be one number or two; write a decimal point, or a semicolon between two")
    return _INNER_COMMA.sub(".", text)
