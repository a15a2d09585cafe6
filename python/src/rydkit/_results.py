from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from pulser.backend import Results
from pulser.backend.aggregators import AGGREGATOR_MAPPING

from rydkit._state import RydkitState, as_rydkit_state


class RydkitResults(Results):
    """Pulser's `Results`, with what rydkit knows about them.

    Attributes:
        error_estimate: Of the total variation distance from the exact answer, apart from the sampling
            error of shots and trajectories.
        engine: The name of the engine that ran.
        seed: Repeats the run.
        standard_errors: By tag, one for each time, for what the engine averaged over trajectories.
    """

    error_estimate: float
    engine: str
    seed: int
    standard_errors: dict[str, list[Any]]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Without it, unpickling recurses for ever in Pulser's __getattr__.
        self.__dict__.update(state)


def aggregate(
    parts: list[RydkitResults], state_tags: list[str], as_state: Callable[..., Any]
) -> RydkitResults:
    """Joins trajectories as Pulser's QuTiP backend does, which averages states into a density matrix."""
    first = parts[0]
    functions = {
        tag: _in_one_type(AGGREGATOR_MAPPING[first._aggregation_methods[uuid]])
        for tag, uuid in first._tagmap.items()
        if first._aggregation_methods[uuid] in AGGREGATOR_MAPPING
    } | dict.fromkeys(state_tags, lambda states: as_state(_mean_state(states)))
    results = RydkitResults(first.atom_order, first.total_duration)
    results.__dict__.update(vars(Results.aggregate(parts, **functions)))
    results.error_estimate = float(np.mean([part.error_estimate for part in parts]))
    results.engine, results.standard_errors = first.engine, {}
    return results


def _in_one_type(function: Callable[[list[Any]], Any]) -> Callable[[list[Any]], Any]:
    """Pulser would drop every imaginary part if the first trajectory's value happened to be real."""

    def promoted(values: list[Any]) -> Any:
        is_complex = any(isinstance(value, complex) for value in values)
        return function([complex(value) for value in values] if is_complex else values)

    return promoted


def _mean_state(states: list[Any]) -> RydkitState:
    arrays = (as_rydkit_state(state).to_array() for state in states)
    total = sum(np.outer(data, data.conj()) if data.ndim == 1 else data for data in arrays)
    return RydkitState(total / len(states), eigenstates=states[0].eigenstates)
