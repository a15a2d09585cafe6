"""The slopes of an objective, by the engine's adjoint method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pulser import Sequence
from pulser.backend import Operator, State

from rydkit._calls import call, in_camel_case
from rydkit._engine import OnProgress
from rydkit._errors import RydkitError
from rydkit._job import write_sequence
from rydkit._operator import as_rydkit_operator, write_operator
from rydkit._problems import write_problem
from rydkit._state import as_rydkit_state, write_state

Arrays = dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class Gradient:
    """An objective's value and its slopes.

    Attributes:
        gradient: By variable, in the shapes that were given.
        gradient_errors: Their estimated errors.
        error_estimate: Of the final distribution, as a run's is.
        channels: With `by_sample`, each channel's slopes by every ns of `amplitude`, `detuning` and `phase`,
            and by each atom's `amplitude_weights` and `detuning_weights`.
        positions: With `by_position`, the slopes in 1/µm, by atom and then by axis.
    """

    value: float
    gradient: Arrays
    gradient_errors: Arrays
    error_estimate: float
    channels: dict[str, Arrays] | None
    positions: NDArray[np.float64] | None


def gradient(
    sequence: Sequence[Any],
    objective: Any,
    variables: Mapping[str, ArrayLike] | None = None,
    *,
    by_sample: bool = False,
    by_position: bool = False,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> Gradient:
    """The value of an objective at the end of a sequence, and its slopes by the sequence's variables.

    Args:
        sequence: A sequence, which may be parametrized.
        objective: A list of bitstrings, for their summed probability; a `State`, for the fidelity to it; an
            `Operator`, for its expectation; a QUBO's matrix or a NetworkX graph, for the mean cost; or an
            objective of TypeScript's as a dict, such as `{"kind": "occupation"}`.
        variables: A value for each of the sequence's variables.
        by_sample: Whether to give `channels`.
        by_position: Whether to give `positions`.
        on_progress: Is called with the fraction done.
        **options: Those of `gradient` in TypeScript, in snake_case, such as `tolerance` and `modulation`.
    """
    written = write_sequence(sequence, keeps_variables=True)
    values = {name: np.asarray(value) for name, value in (variables or {}).items()}
    if missing := sequence.declared_variables.keys() - values.keys():
        raise RydkitError(f"These variables need values: {', '.join(sorted(missing))}.")
    own = {"variables": values, "by_sample": by_sample, "by_position": by_position}
    request = {"objective": _write_objective(objective), "options": in_camel_case(options | own)}
    reply = call("gradient", on_progress, sequence=written, **request)
    channels = {
        name: {key.replace("Weights", "_weights"): slopes for key, slopes in channel.items()}
        for name, channel in reply.get("channels", {}).items()
    }
    return Gradient(
        float(reply["value"]),
        {name: np.array(slopes, float) for name, slopes in reply["gradient"].items()},
        {name: np.array(errors, float) for name, errors in reply["gradientErrors"].items()},
        float(reply["errorEstimate"]),
        channels if by_sample else None,
        np.array(reply["positions"], float) if by_position else None,
    )


def _write_objective(objective: Any) -> dict[str, Any]:
    if isinstance(objective, State):
        return {"kind": "fidelity", "state": write_state(as_rydkit_state(objective))}
    if isinstance(objective, Operator):
        if written := write_operator(as_rydkit_operator(objective)):
            return {"kind": "expectation", "operator": written}
        raise RydkitError("An objective's operator must come from from_operator_repr.", "unsupported")
    if isinstance(objective, str):
        objective = [objective]
    if isinstance(objective, list | tuple | set) and all(isinstance(bits, str) for bits in objective):
        return {"kind": "bitstrings", "bitstrings": list(objective)}
    fields = dict(objective) if isinstance(objective, Mapping) else {"kind": "cost", "problem": objective}
    return fields | {"problem": write_problem(fields["problem"])[1]} if "problem" in fields else fields
