"""The boards that a self-test runs on. Their pins and clocks come from amaranth-boards."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from .targets import ECP5_12K, TARGETS, Target


class Led(NamedTuple):
    """A resource of amaranth-boards, and how a person finds it on the board."""

    resource: tuple[str, int]
    label: str


class Kit(NamedTuple):
    """How a family's bitstream is made: nextpnr's options for the pin file and for its own output,
    then the packer with its options, and the suffix of what that writes."""

    pin_format: str
    pin_lines: Callable[[str, str, dict[str, Any]], str]
    output_option: str
    packer: tuple[str, ...]
    suffix: str


def _pcf(port: str, pin: str, attributes: dict[str, Any]) -> str:
    return f"set_io {port} {pin}\n"


def _lpf(port: str, pin: str, attributes: dict[str, Any]) -> str:
    settings = " ".join(f"{key}={value}" for key, value in attributes.items())
    return f'LOCATE COMP "{port}" SITE "{pin}";\nIOBUF PORT "{port}" {settings};\n'


_ICESTORM = Kit("pcf", _pcf, "--asc", ("icepack",), "bin")
_TRELLIS = Kit("lpf", _lpf, "--textcfg", ("ecppack", "--compress"), "bit")


@dataclass(frozen=True)
class Board:
    """`platform` is the module and class in amaranth-boards. `loader` is the command that loads a file."""

    name: str
    platform: tuple[str, str]
    target: Target
    kit: Kit
    pass_led: Led
    fail_led: Led
    loader: str

    @cached_property
    def _resources(self) -> dict[str, Any]:
        module, name = self.platform
        platform = getattr(import_module(f"amaranth_boards.{module}"), name)()
        return {
            "clk": platform.lookup(platform.default_clk),
            "led_pass": platform.lookup(*self.pass_led.resource),
            "led_fail": platform.lookup(*self.fail_led.resource),
        }

    @property
    def clock_mhz(self) -> float:
        return self._resources["clk"].clock.frequency / 1e6

    @property
    def leds_active_low(self) -> bool:
        return self._resources["led_pass"].ios[0].invert

    def pin_file(self) -> str:
        """The PCF or LPF for the ports `clk`, `led_pass` and `led_fail`."""
        return "".join(
            self.kit.pin_lines(port, resource.ios[0].names[0], resource.attrs)
            for port, resource in self._resources.items()
        )


def _ulx3s(size: int, target: Target) -> Board:
    platform = "ulx3s", f"ULX3S_{size}F_Platform"
    leds = Led(("led", 2), "LED 2"), Led(("led", 0), "LED 0")
    return Board(f"ulx3s-{size}f", platform, target, _TRELLIS, *leds, "openFPGALoader -b ulx3s")


BOARDS = {
    board.name: board
    for board in (
        Board(
            "icebreaker",
            ("icebreaker", "ICEBreakerPlatform"),
            TARGETS["ice40-up5k"],
            _ICESTORM,
            Led(("led_g", 0), "the green LED"),
            Led(("led_r", 0), "the red LED"),
            "iceprog",
        ),
        _ulx3s(12, ECP5_12K),
        *(_ulx3s(size, TARGETS[f"ecp5-{size}k"]) for size in (25, 45, 85)),
    )
}
