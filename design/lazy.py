"""Public names that load on first use, so that the command line starts without SciPy or Amaranth."""

from collections.abc import Callable
from importlib import import_module


def on_demand(package: str, **homes: str) -> Callable[[str], object]:
    """A module's `__getattr__`, which finds each name in the submodule that `homes` gives for it."""

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{homes[name]}"), name)

    return load
