"""Search the lattice for the perfect bank of least cost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ..arrays import Floats
from ..progress import task
from .lattice import Lattice
from .objectives import Cost

FIT_SWEEPS = 12
FITS_PER_START = 3  # about half of all fits end with a mix of the wrong determinant
TRIAL_STEPS = 120
FINALISTS = 2
FINAL_ROUNDS, FINAL_STEPS = 4, 300
TRIAL_STIFFNESS, FINAL_STIFFNESS = 10.0, 100.0  # of the penalty on a lack of regularity
STEP_SCALE = 0.2  # L-BFGS opens with a step of length 1, which could make a mix singular
NEWTON_STEPS = 40
REGULAR_ENOUGH = 2e-15


@dataclass(frozen=True)
class Search:
    """Many short descents from random starts, and long ones from the best of them."""

    lattice: Lattice
    cost: Cost
    starts: int

    @property
    def finalists(self) -> int:
        return min(FINALISTS, -(-self.starts // 4))

    @property
    def steps(self) -> int:
        return self.starts * TRIAL_STEPS + self.finalists * FINAL_ROUNDS * FINAL_STEPS

    def results(self, target: Floats, seed: int) -> Iterator[Floats]:
        """The finalists' sides: perfect by construction, and regular if the search got there."""
        rng = np.random.default_rng(seed)
        with task(f"Tuning the {self.lattice.shape}", self.steps) as advance:
            trials = []
            for _ in range(self.starts):
                mixes = self._fitted(target, rng)
                trials.append(self._descend(mixes, TRIAL_STEPS, TRIAL_STIFFNESS, 0 * self._misses(mixes)))
                advance(TRIAL_STEPS)
            for _, mixes in sorted(trials, key=lambda trial: trial[0])[: self.finalists]:
                # The method of multipliers: the penalty aims off by all that it has missed so far.
                offsets = 0 * self._misses(mixes)
                for _ in range(FINAL_ROUNDS):
                    mixes = self._descend(mixes, FINAL_STEPS, FINAL_STIFFNESS, offsets)[1]
                    offsets = offsets + self._misses(mixes)
                    advance(FINAL_STEPS)
                yield self.lattice.sides(self._made_regular(mixes))[0]

    def _fitted(self, target: Floats, rng: np.random.Generator) -> Floats:
        fits = (self.lattice.fit(target, FIT_SWEEPS, rng) for _ in range(FITS_PER_START))
        return max(fits, key=lambda mixes: float(np.vdot(self.lattice.sides(mixes)[0][0], target)))

    def _misses(self, mixes: Floats) -> Floats:
        """How far each side's low-pass is from regular."""
        return self.lattice.sides(mixes)[0][:, 0] @ self.lattice.shape.irregular_space.T

    def _descend(self, mixes: Floats, steps: int, stiffness: float, offsets: Floats) -> tuple[float, Floats]:
        irregular = self.lattice.shape.irregular_space

        def penalised(step: Floats) -> tuple[float, Floats]:
            moved, to_step = self.lattice.moved(mixes, step)
            sides, to_mixes = self.lattice.sides(moved)
            value, gradient = self.cost(sides)
            misses = sides[:, 0] @ irregular.T + offsets
            gradient[:, 0] += 2 * stiffness * misses @ irregular
            return value + stiffness * float(np.vdot(misses, misses)), to_step(to_mixes(gradient))

        def scaled(step: Floats) -> tuple[float, Floats]:
            value, gradient = penalised(STEP_SCALE * step)
            return value, STEP_SCALE * gradient

        origin = np.zeros(self.lattice.parameter_count)
        if not origin.size:
            return penalised(origin)[0], mixes
        options = {"maxiter": steps, "maxcor": 20, "ftol": 1e-10, "gtol": 1e-8}
        found = minimize(scaled, origin, jac=True, method="L-BFGS-B", options=options)
        return found.fun, self.lattice.moved(mixes, STEP_SCALE * found.x)[0]

    def _made_regular(self, mixes: Floats) -> Floats:
        """Take the shortest Newton steps that shrink the misses, for as long as any does."""
        for _ in range(NEWTON_STEPS):
            misses = self._misses(mixes).ravel()
            if np.linalg.norm(misses) < REGULAR_ENOUGH:
                break
            step = np.linalg.lstsq(self._miss_jacobian(mixes), -misses, rcond=1e-10)[0]
            step /= max(1.0, float(np.linalg.norm(step)) / STEP_SCALE)
            tries = (self.lattice.moved(mixes, step / 2**halvings)[0] for halvings in range(10))
            better = next((m for m in tries if np.linalg.norm(self._misses(m)) < np.linalg.norm(misses)), None)
            if better is None:
                break
            mixes = better
        return mixes

    def _miss_jacobian(self, mixes: Floats) -> Floats:
        to_step = self.lattice.moved(mixes, np.zeros(self.lattice.parameter_count))[1]
        sides, to_mixes = self.lattice.sides(mixes)
        rows = []
        for side in range(len(sides)):
            for direction in self.lattice.shape.irregular_space:
                gradient = np.zeros_like(sides)
                gradient[side, 0] = direction
                rows.append(to_step(to_mixes(gradient)))
        return np.array(rows)
