from __future__ import annotations

from typing import Any, Literal

from pulser.backend import EmulationConfig

from rydkit._operator import RydkitOperator
from rydkit._state import RydkitState

EngineName = Literal["auto", "state-vector", "density-matrix", "subspace", "mps"]


class RydkitConfig(EmulationConfig[RydkitState]):
    """Pulser's `EmulationConfig`, with rydkit's settings.

    Args:
        tolerance: The largest total variation distance from the exact answer, from 1e-9 to 0.1.
            Default: 1e-4.
        engine: Default: the cheapest that meets the tolerance.
        seed: Fixes the shots and the noise. Default: one from NumPy's global generator.
        threads: Changes only the speed. Default: one for each core.
        progress_bar: Default: one for a long job, in a terminal or a notebook.
        **options: Those of `EmulationConfig`, and `kernel`, `number_type`, `max_memory_bytes`,
            `blockade_radius_um`, `precision` and `max_bond_dim`. `run` refuses an unknown name.
    """

    _state_type = RydkitState
    _operator_type = RydkitOperator

    tolerance: float | None
    engine: EngineName | None
    seed: int | None
    threads: int | None
    progress_bar: bool | None

    def __init__(
        self,
        *,
        tolerance: float | None = None,
        engine: EngineName | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress_bar: bool | None = None,
        **options: Any,
    ) -> None:
        super().__init__(
            tolerance=tolerance,
            engine=engine,
            seed=seed,
            threads=threads,
            progress_bar=progress_bar,
            **options,
        )
