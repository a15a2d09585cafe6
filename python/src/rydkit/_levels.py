"""The lowest energies along a sequence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pulser import Sequence

from rydkit._calls import call, in_camel_case
from rydkit._engine import OnProgress
from rydkit._job import write_sequence
from rydkit._state import RydkitState, read_state


@dataclass(frozen=True)
class EnergyLevels:
    """Arrays go by time, and then by level from the lowest. Energies are in rad/µs.

    Attributes:
        times: As fractions of the duration.
        error_estimates: Of each energy. Infinite where what a cut of the state space leaves out is not known.
        states: The eigenstates, if they were asked for. Each can be an initial state.
        ground_overlaps: The running state's population in the lowest level, if it was asked for.
    """

    times: NDArray[np.float64]
    energies: NDArray[np.float64]
    error_estimates: NDArray[np.float64]
    states: list[list[RydkitState]] | None
    ground_overlaps: NDArray[np.float64] | None


@dataclass(frozen=True)
class MinimumGap:
    """The gap and its error in rad/µs, and where it lies as a fraction of the duration."""

    gap: float
    error_estimate: float
    time: float


def energy_levels(
    sequence: Sequence[Any],
    *,
    count: int | None = None,
    times: ArrayLike | None = None,
    states: bool = False,
    overlap: bool = False,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> EnergyLevels:
    """The lowest eigenvalues of the Hamiltonian at some times of a sequence.

    Args:
        sequence: The sequence, with its variables built.
        count: How many levels. Default: 4.
        times: Fractions of the duration. Default: 0, 0.1, … 1.
        states: Whether to give the eigenstates too.
        overlap: Whether to run the sequence too, for `ground_overlaps`.
        on_progress: Is called with the fraction done.
        **options: Those of `energyLevels` in TypeScript, in snake_case, such as `tolerance` and `engine`.
    """
    own = {
        "count": count,
        "times": None if times is None else np.atleast_1d(times),
        "observables": ["state"] if states else None,
        "overlap": overlap,
    }
    reply = call(
        "energyLevels", on_progress, sequence=write_sequence(sequence), options=in_camel_case(options | own)
    )
    return EnergyLevels(
        np.array(reply["times"], float),
        np.array(reply["energies"], float),
        _errors(reply["errorEstimates"]),
        [[read_state(state) for state in row] for row in reply["states"]] if states else None,
        np.array(reply["groundOverlaps"], float) if overlap else None,
    )


def minimum_gap(
    sequence: Sequence[Any],
    *,
    between: tuple[float, float] = (0, 1),
    on_progress: OnProgress | None = None,
    **options: Any,
) -> MinimumGap:
    """The smallest gap above the lowest level, `between` two fractions of the duration.

    The other options are those of `minimumGap` in TypeScript, in snake_case, such as `level` and `points`.
    """
    settings = in_camel_case(options | {"from": between[0], "to": between[1]})
    reply = call("minimumGap", on_progress, sequence=write_sequence(sequence), options=settings)
    return MinimumGap(float(reply["gap"]), float(_errors(reply["errorEstimate"])), float(reply["time"]))


def _errors(values: Any) -> NDArray[np.float64]:
    """JSON writes an infinite error as null."""
    errors = np.array(values, float)
    return np.where(np.isnan(errors), np.inf, errors)
