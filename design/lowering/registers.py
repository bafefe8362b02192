"""Operations in place, written out as the stages of a chain."""

from collections.abc import Mapping, Sequence

from .chain import IdealStage

Taps = Sequence[tuple[int, int, float]]  # register, delay, coefficient


def stage_in_place(
    name: str, order: Sequence[int], changed: Mapping[int, Taps], fixed: bool = False
) -> IdealStage:
    """Lane i is register `order[i]`, before and after. A register that is not `changed` passes through."""
    lane = {register: index for index, register in enumerate(order)}
    rows = (changed.get(register, [(register, 0, 1.0)]) for register in order)
    return IdealStage.of(name, ([(lane[r], delay, c) for r, delay, c in row] for row in rows), fixed)


def transposed_pair(a: int, b: int, matrix: Sequence[Sequence[float]]) -> dict[int, Taps]:
    """The rows of the transpose of a two-point operation."""
    return {a: [(a, 0, matrix[0][0]), (b, 0, matrix[1][0])], b: [(a, 0, matrix[0][1]), (b, 0, matrix[1][1])]}


def lanes_of_channels(order: Sequence[int]) -> list[int]:
    """Channel k ends in register k: the lane of each."""
    return sorted(range(len(order)), key=order.__getitem__)
