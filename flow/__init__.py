"""Builds, sweeps, reports, signal files and the command line."""

from typing import TYPE_CHECKING

from ..design.lazy import on_demand

if TYPE_CHECKING:
    from .build import write_build
    from .source import design_from

__all__ = ["design_from", "write_build"]
__getattr__ = on_demand(__name__, design_from="source", write_build="build")
