"""Xilinx coefficient files: `radix = 16; coefdata = 00FF, FF01;`."""

import logging
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..messages import shown
from .cells import LineError, line_at, numbers

logger = logging.getLogger(__name__)

_DIGIT_BITS = {2: 1, 8: 3, 16: 4}
_MAX_WIDTH = 64
_VALUES = r"[ \t]*[-+.]?[a-fA-F]*\d[-+.,; \t\da-fA-F]*$"
# A semicolon ends a statement and starts a comment, unless a statement or values follow it.
_COMMENT = re.compile(rf"^[ \t]*;[ \t]*\S.*|(?<=;)(?![ \t]*\w+[ \t]*=|{_VALUES}).*", re.MULTILINE)
_DATA = re.compile(r"\b(?:coefdata|memory_initialization_vector)\s*=([^;]*)(;?)", re.IGNORECASE)


def is_coe(text: str) -> bool:
    return _DATA.search(text) is not None and "radix" in text.lower()


def parse_coe(text: str, path: Path) -> Floats:
    """The coefficients. In any radix but 10 they are two's complement."""
    text = _COMMENT.sub("", text)
    radix = _setting(text, "(?:memory_initialization_)?radix")
    data = _DATA.search(text)
    if data is None or radix is None:
        raise InputError(f"{path} is not a .coe file: it needs `radix = 10;` and then `coefdata = …;`")
    if radix != 10 and radix not in _DIGIT_BITS:
        raise InputError(f"{path}: the radix is {radix}, and must be 2, 8, 10 or 16")
    lines = enumerate(data[1].split("\n"), line_at(text, data.start(1)))
    cells = [(number, cell) for number, line in lines for cell in re.findall(r"[^\s,]+", line)]
    if not cells:
        raise InputError(f"{path} is empty of coefficients")
    try:
        if stray := re.compile(rf"(?:^|(?<=;)){_VALUES}", re.MULTILINE).search(text, data.end()):
            raise LineError(line_at(text, stray.start()), "a value follows the semicolon that ends the list")
        if radix == 10:
            return np.array([numbers([cell], number)[0] for number, cell in cells])
        words = [_word(cell, radix, number) for number, cell in cells]
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    written = _DIGIT_BITS[radix] * max(len(cell.lower().removeprefix("0x")) for _, cell in cells)
    width = _setting(text, "coefficient_width") or _likely_width(words, written, path)
    if max(words).bit_length() > width:
        raise InputError(f"{path}: a coefficient has more bits than the coefficient_width of {width}")
    return np.array(_signed(words, width), dtype=float)


def _setting(text: str, name: str) -> int | None:
    match = re.search(rf"\b{name}\s*=\s*(\d{{1,3}})\b", text, re.IGNORECASE)
    return int(match[1]) if match else None


def _word(cell: str, radix: int, line: int) -> int:
    try:
        word = int(cell, radix)
    except ValueError:
        word = -1
    if not 0 <= word < 1 << _MAX_WIDTH:
        raise LineError(line, f"{shown(cell)} is not a word of up to {_MAX_WIDTH} bits in radix {radix}")
    return word


def _signed(words: list[int], width: int) -> list[int]:
    return [word - (word >> width - 1 << width) for word in words]


def _likely_width(words: list[int], written: int, path: Path) -> int:
    """Five hexadecimal digits may hold 18 bits. A wrong sign bit shows as jumps between the taps."""

    def roughness(width: int) -> int:
        return sum(abs(a - b) for a, b in pairwise([0, *_signed(words, width), 0]))

    used = max(max(words).bit_length(), 1)
    if used >= written or roughness(written) <= roughness(used):
        return written
    logger.warning(
        "%s is read as %d-bit two's complement; if it is not, state its coefficient_width", path, used
    )
    return used
