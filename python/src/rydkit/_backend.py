from __future__ import annotations

from typing import Any

import numpy as np
from pulser import Sequence
from pulser.backend import BitStrings, EmulationConfig, EmulatorBackend, StateResult

from rydkit._config import RydkitConfig
from rydkit._engine import OnProgress
from rydkit._errors import RydkitError, warn
from rydkit._job import has_jumps, is_drawn, own_settings, write_sequence
from rydkit._progress import reporting
from rydkit._results import RydkitResults, aggregate
from rydkit._run import Run
from rydkit._state import fresh_seed

_MAX_ATOMS_WITH_DEFAULT_STATE = 16
# The values of `solver` in the configs of QuTiP, emu-sv and emu-mps.
_MASTER_EQUATION, _MONTE_CARLO = ("masterequation", "lindblad"), "montecarlo"

_ONE_DRAW = (
    "This noise changes from shot to shot, but n_trajectories is 1, so the results are those of one "
    "random draw of it. Set n_trajectories to average over more."
)
_SAMPLED_JUMPS = (
    "The density matrix does not fit in memory, so the results are an average over quantum-jump "
    "trajectories. See their standard_errors, and set n_trajectories for more."
)


class RydkitBackend(EmulatorBackend):
    """Emulates a sequence with rydkit. It is also a `backend_type` for QoolQit's `LocalEmulator`.

    Args:
        sequence: The sequence, with its variables built.
        config: Any `EmulationConfig`, another backend's included. Default: 1000 final bitstrings, and for
            up to 16 atoms the final state.
        mimic_qpu: Whether to make the checks that a QPU would.
    """

    default_config = RydkitConfig(observables=[BitStrings(evaluation_times=[1.0]), StateResult()])

    def __init__(
        self, sequence: Sequence[Any], *, config: EmulationConfig[Any] | None = None, mimic_qpu: bool = False
    ) -> None:
        super().__init__(sequence, config=config, mimic_qpu=mimic_qpu)
        written = write_sequence(sequence)
        if config is None and len(sequence.register.qubit_ids) > _MAX_ATOMS_WITH_DEFAULT_STATE:
            self._config = self._config.with_changes(observables=self._config.observables[:1])
        device_noise = sequence.device.noise_model if self._config.prefer_device_noise_model else None
        self._noise = device_noise or self._config.noise_model

        settings = own_settings(config or self._config)
        shows_progress = settings.pop("print_progress", None)
        self._progress_bar = settings.pop("progress_bar", shows_progress)
        self._seed = settings.pop("seed", None)
        self._solver = str(getattr(settings.get("solver"), "value", settings.get("solver"))).lower()
        if self._solver in (*_MASTER_EQUATION, _MONTE_CARLO):
            del settings["solver"]
        self._engine = settings.pop("engine", "auto")
        state_type = (config or self._config).state_type
        self._run = Run(sequence, written, self._config, self._noise, settings, state_type)

    def run(self, *, on_progress: OnProgress | None = None) -> RydkitResults:
        """Runs the sequence. `on_progress` is called with the fraction done, which ends at 1."""
        seed = fresh_seed() if self._seed is None else self._seed
        with reporting(on_progress, self._progress_bar) as report:
            if is_drawn(self._noise):
                results, notes = self._run_draws(seed, report)
            else:
                results, notes = self._run_steady(seed, report)
        results.seed = seed
        warn(notes)
        return results

    def _run_steady(self, seed: int, report: OnProgress) -> tuple[RydkitResults, list[str]]:
        """Pulser solves the master equation here, and takes its shots once."""
        count = self._config.n_trajectories
        options = {"engine": self._engine, "seed": seed, "trajectories": count}
        if self._solver == _MONTE_CARLO or not has_jumps(self._noise):
            return self._run(options, 1, report)
        if count == 1:
            # That is Pulser's default, and one trajectory would be far from the master equation's answer.
            del options["trajectories"]
        if self._engine != "auto":
            return self._run(options, 1, report)
        try:
            return self._run(options | {"engine": "density-matrix"}, 1, report)
        except RydkitError as error:
            if error.code != "out-of-memory" or self._solver in _MASTER_EQUATION:
                raise
        results, notes = self._run(options, 1, report)
        return results, [_SAMPLED_JUMPS, *notes]

    def _run_draws(self, seed: int, report: OnProgress) -> tuple[RydkitResults, list[str]]:
        """Pulser measures every observable on each trajectory, shots included, and aggregates them."""
        count = self._config.n_trajectories
        is_exact = self._solver in _MASTER_EQUATION and self._engine == "auto"
        options = {"engine": "density-matrix" if is_exact else self._engine, "seed": seed}
        if count == 1 or self._run.is_linear:
            results, notes = self._run(options | {"trajectories": count}, count, report)
            return results, [_ONE_DRAW, *notes] if count == 1 else notes
        if not isinstance(seed, int | np.integer):
            raise RydkitError(f"The seed must be a whole number, not {seed!r}.")
        runs = [
            self._run(options | {"seed": own, "trajectories": 1}, 1, _part_of(report, index, count))
            for index, own in enumerate(np.random.default_rng(int(seed) % 2**64).integers(2**53, size=count))
        ]
        results = aggregate([part for part, _ in runs], self._run.state_tags, self._run.in_users_type)
        # Trajectories word their warnings alike but for the numbers, so the first speaks for all.
        return results, next((notes for _, notes in runs if notes), [])


def _part_of(report: OnProgress, index: int, count: int) -> OnProgress:
    return lambda fraction: report((index + fraction) / count)
