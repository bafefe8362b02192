"""A spec's TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..limits import MAX_SPEC_BYTES
from ..messages import shown
from .text import read_text

_FLAG = re.compile(r"^([^#=\n]*=[ \t]*)(true|false)\b", re.IGNORECASE | re.MULTILINE)

# A pattern in a line that TOML rejects, and what to do about it.
_HINTS = (
    (r"[“”‘’„]", "use straight quotes"),
    (r'"[^"]*\\', "write a path with / or in single quotes"),
    (r"^\s*(//|%|;)", "a comment starts with #"),
    (r"^[^=#]*:", "write key = value"),
    (r"=\s*-?\d+,\d", "write a decimal point, and no separator of thousands"),
    (r"=\s*-?\.\d", "write a digit before the decimal point"),
    (r"=\s*0\d", "leave out the leading zero"),
    (r"=\s*[\d.]+\s*[A-Za-z]", "write the number alone, with no unit"),
    (r"=\s*[A-Za-z_./]", "put text in quotes"),
)


def read_tables(path: Path) -> dict[str, Any]:
    """The file's tables, unchecked. `True` and `FALSE` are taken too, which TOML alone would refuse."""
    text = read_text(path, MAX_SPEC_BYTES, "a spec")
    try:
        return tomllib.loads(_FLAG.sub(lambda match: match[1] + match[2].lower(), text) + "\n")
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}{_explained(error, text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not a spec: a value is far too long or too deeply nested") from None


def _explained(error: tomllib.TOMLDecodeError, text: str) -> str:
    match = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
    if match is None:
        return f" is not valid TOML: {error}"
    line = (text + "\n").split("\n")[int(match[2]) - 1].strip()
    cause = match[1].replace("Cannot overwrite a value", "This key is given twice")
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line[:200])), "")
    return f", line {match[2]}: {cause[0].lower()}{cause[1:]} in {shown(line)}{hint}"
