"""The golden model, and benches that hold the hardware to it."""

from .golden import GoldenModel

__all__ = ["GoldenModel"]
