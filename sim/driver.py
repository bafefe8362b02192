"""The two ends of a core's streams, as a state machine that any simulator can step."""

import random
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from ..design.progress import Advance
from .trial import Ports, Trace, Trial, pack

_FOR_EVER = 1 << 62
_BEATS_PER_ADVANCE = 16


class Drive(NamedTuple):
    """The levels on a core's inputs. `data` is None between beats, when anything may be on the bus."""

    data: int | None
    last: bool
    ready: bool


class Levels(NamedTuple):
    """The levels on a core's outputs just before a clock edge. None stands for unknown bits."""

    ready: int | None
    valid: int | None
    last: int | None
    data: int | None


class _Pace(NamedTuple):
    clocks: int
    offer: bool
    accept: bool


def _stalls(seed: int, ports: Ports) -> Iterator[_Pace]:
    """Spells of chatter on either side, of a blocked output that fills the core, and of no input."""
    rng = random.Random(seed)
    # Each spell's length in transits, and the odds that the source offers and that the sink accepts.
    spells = ((1, 0.7, 0.6), (3, 1.0, 0.0), (1, 1.0, 0.5), (1, 0.4, 1.0), (1, 0.0, 1.0), (1, 0.8, 0.3))
    for transits, offer, accept in cycle(spells):
        left = transits * ports.transit_clocks
        while left > 0:
            clocks = rng.choice([1, rng.randint(1, ports.clocks_per_sample)])
            left -= clocks
            yield _Pace(clocks, rng.random() < offer, rng.random() < accept)


class Driver:
    """Sends a trial, records what comes out, and holds the core to the AXI4-Stream rules.

    Until `done`: put `drive` on the core's inputs, wait for a clock edge and call `step`. While
    `waiting`, edges before `wake_clock` may be left out if the core's outputs do not change.
    `advance` is told of the beats that go in.
    """

    def __init__(self, trial: Trial, ports: Ports, advance: Advance) -> None:
        self.trace = Trace()
        self.drive = Drive(None, False, False)
        self.done = False
        self.waiting = False
        self._ports = ports
        self._advance = advance
        self._words = pack(trial.values, ports.input)
        self._cut_after = trial.cut_after
        seed = trial.stall_seed
        self._paces = iter([_Pace(_FOR_EVER, True, True)]) if seed is None else _stalls(seed, ports)
        self._pace_ends = 0
        self._deadline = ports.patience
        self._stalled_on: tuple[int | None, ...] | None = None
        self._plan(0, taken=False)

    @property
    def wake_clock(self) -> int:
        return min(self._pace_ends, self._deadline)

    def step(self, clock: int, levels: Levels) -> None:
        taken = self.drive.data is not None and levels.ready == 1
        given = self.drive.ready and levels.valid == 1
        self.trace.fault = self._breach(levels)
        if self.trace.fault:
            self.done = True
            return
        self._stalled_on = levels[1:] if levels.valid and not given else None
        if taken:
            self.trace.input_clocks.append(clock)
            if len(self.trace.input_clocks) % _BEATS_PER_ADVANCE == 0:
                self._advance(_BEATS_PER_ADVANCE)
        if given and levels.data is not None:
            self.trace.output_clocks.append(clock)
            self.trace.words.append(levels.data)
        sent, received = len(self.trace.input_clocks), len(self.trace.words)
        drained = received == len(self._words)
        if taken or given:
            # After the last beat, watch a little longer for one too many.
            self._deadline = clock + (self._ports.latency + 8 if drained else self._ports.patience)
        self.done = sent == self._cut_after or clock >= self._deadline
        if clock >= self._deadline and not drained:
            self.trace.fault = f"hung with {sent} beats in and {received} of {len(self._words)} out"
        before = self.drive
        self._plan(clock, taken)
        self.waiting = not (taken or given) and self.drive == before

    def _breach(self, levels: Levels) -> str | None:
        if levels.ready is None or levels.valid is None:
            return "tready or tvalid is unknown"
        if self._stalled_on not in (None, levels[1:]):
            return self._at_output("changed while it was stalled")
        if not levels.valid:
            return None
        beat, frame_beats = len(self.trace.words), self._ports.frame_beats
        if beat == len(self._words):
            return self._at_output("is more than the input gives")
        if levels.data is None or levels.last is None:
            return self._at_output("has unknown bits")
        if levels.last != ((beat + 1) % frame_beats == 0):
            return self._at_output(f"has tlast = {levels.last}")
        return None

    def _at_output(self, what: str) -> str:
        frame, beat = divmod(len(self.trace.words), self._ports.frame_beats)
        return f"frame {frame}, beat {beat} of the output {what}"

    def _plan(self, clock: int, taken: bool) -> None:
        while clock >= self._pace_ends:
            self._pace = next(self._paces)
            self._pace_ends += self._pace.clocks
        data, last, _ = self.drive
        if taken or data is None:
            sent = len(self.trace.input_clocks)
            data = self._words[sent] if self._pace.offer and sent < len(self._words) else None
            last = (sent + 1) % self._ports.frame_beats == 0
        self.drive = Drive(data, last, self._pace.accept)
