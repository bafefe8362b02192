"""From a board's top level to its bitstream."""

from pathlib import Path

from .boards import Board
from .synth import NETLIST, Result, map_to_cells, pack, place_and_route
from .tools import run_tool

BITSTREAM = "bitstream"


def make_bitstream(verilog: str, top: str, board: Board, folder: Path, seed: int = 1) -> Result:
    """Leave the file BITSTREAM in `folder`, but only if the design fits and meets the board's clock."""
    kit, target = board.kit, board.target
    netlist = map_to_cells(verilog, top, target, folder)
    area = pack(netlist, target, folder)
    if area.no_room:
        return area
    pins = f"pins.{kit.pin_format}"
    (folder / pins).write_text(board.pin_file(), encoding="utf-8")
    options = ["--json", NETLIST, f"--{kit.pin_format}", pins, kit.output_option, "routed.txt"]
    result = place_and_route(netlist, area, target, folder, board.clock_mhz, seed, options)
    if result.fmax_mhz and result.fmax_mhz >= board.clock_mhz:
        packer, *arguments = kit.packer
        steps = {"": "Writing the bitstream"}
        run_tool(packer, [*arguments, "routed.txt", BITSTREAM], folder / f"{packer}.log", steps)
    return result
