"""Arrays in NumPy's and MATLAB's files. Nothing is ever unpickled."""

import math
import warnings
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..messages import listed, shown
from .text import opened

Kind = Literal["npy", "mat", "audio", "text"]

_AUDIO_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"OggS", b"caff", b"ID3\3", b"ID3\4")
_MATLAB_NUMBERS = {
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
}
_RATE_NAMES = ("fs", "rate", "sample_rate", "samplerate")


def kind_of(path: Path) -> Kind:
    """What the file holds, by its first bytes rather than its name."""
    if path.is_fifo():
        return "text"  # looking would use its bytes up
    with opened(path) as file:
        start = file.read(128)
    suffix = path.suffix.lower()
    if not start:
        raise InputError(f"{path} is empty")
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is an archive or a workbook; save the one array as .npy or CSV")
    if start.startswith(b"\x93NUMPY") or suffix == ".npy":
        return "npy"
    if (start[126:] in (b"IM", b"MI") and b"\0" in start) or (suffix == ".mat" and b"\0\0" in start[:4]):
        return "mat"
    if (start.startswith(_AUDIO_MARKS) and b"\0" in start) or suffix in (".wav", ".flac"):
        return "audio"
    return "text"


def map_npy(path: Path) -> NDArray[Any]:
    """The array, mapped and not yet read."""
    try:
        values = np.lib.format.open_memmap(path, mode="r")
    except Exception as error:  # the header goes through Python's parser, which raises many kinds
        if "Python objects" in str(error):
            raise InputError(
                f"{path} holds pickled objects, which are never loaded; save plain numbers"
            ) from None
        raise InputError(f"{path} is cut short, damaged, or not a .npy file") from None
    return _checked(values, path)


def read_mat(path: Path, most_values: int) -> tuple[NDArray[Any], float | None]:
    """The file's one array, and the sample rate if a scalar such as Fs gives it."""
    variables = _from_scipy("whosmat", path)
    sizes = {name: math.prod(shape) for name, shape, kind in variables if kind in _MATLAB_NUMBERS}
    arrays = [name for name, size in sizes.items() if size > 1]
    if len(arrays) > 1:
        raise InputError(f"{path} holds several arrays; save only one: {listed(map(shown, arrays[:8]))}")
    if not arrays:
        cause = "is empty" if not variables or 0 in sizes.values() else "holds no plain array of numbers"
        raise InputError(f"{path} {cause}")
    if sizes[arrays[0]] > most_values:
        raise InputError(f"{path}: {sizes[arrays[0]]} values is over the limit of {most_values}")
    rates = [name for name, size in sizes.items() if size == 1 and name.lower() in _RATE_NAMES]
    content = _from_scipy("loadmat", path, variable_names=[*arrays, *rates])
    rate = float(abs(content[rates[0]].item())) if rates else None
    return _checked(np.asarray(content[arrays[0]]), path), rate


def check_finite(values: NDArray[Any], path: Path, first: int = 0) -> None:
    """Refuse NaN and infinity. The rows of `values` are counted from `first`."""
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        place = tuple(np.argwhere(~np.isfinite(values))[0])
        name = "NaN" if np.isnan(values[place]) else "infinity"
        raise InputError(f"{path}: the value at index {first + place[0]} is {name}")


def _from_scipy(function: str, path: Path, **options: Any) -> Any:
    from scipy import io  # slow to import, and seldom needed

    with opened(path) as file, warnings.catch_warnings(action="error", category=UserWarning):
        try:
            return getattr(io, function)(file, **options)
        except NotImplementedError:
            raise InputError(f"{path} is a MATLAB 7.3 file; save it again with the option -v7") from None
        except Exception:  # a damaged file fails in zlib, struct, NumPy or SciPy itself
            raise InputError(f"{path} is cut short, damaged, or not a MATLAB file") from None


def _checked(values: NDArray[Any], path: Path) -> NDArray[Any]:
    if values.dtype.kind == "c":
        raise InputError(f"{path} holds complex values; only real values can be used")
    if values.dtype.kind not in "iuf":
        raise InputError(f"{path} holds values of type {shown(str(values.dtype))}, not plain numbers")
    if values.size == 0:
        raise InputError(f"{path} is empty")
    return values
