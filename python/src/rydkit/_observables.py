"""Which of Pulser's observables the engine measures itself, and how its values come back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pulser.backend import (
    BitStrings,
    CorrelationMatrix,
    Energy,
    EnergySecondMoment,
    EnergyVariance,
    Expectation,
    Fidelity,
    Observable,
    Occupation,
    StateResult,
)
from pulser.backend.observable import AggregationMethod

from rydkit._operator import as_rydkit_operator, real_if_close, write_operator
from rydkit._state import as_rydkit_state, is_pure, read_state, total_probability, write_state

# By `apply`, so that a subclass which changes it counts as the user's own.
_KINDS: dict[object, str] = {
    BitStrings.apply: "bitstrings",
    Occupation.apply: "occupation",
    CorrelationMatrix.apply: "correlation",
    Energy.apply: "energy",
    EnergySecondMoment.apply: "energy-second-moment",
    EnergyVariance.apply: "energy-variance",
    Fidelity.apply: "fidelity",
    Expectation.apply: "expectation",
    StateResult.apply: "state",
}


@dataclass(frozen=True)
class Measurement:
    """An observable in the engine's terms. With the kind None, Python measures it on the state."""

    observable: Observable
    times: list[float]
    kind: str | None
    fields: dict[str, Any]
    # From the engine's value, or from the state. Without it, the observable is called.
    read: Callable[[Any], Any] | None

    @property
    def is_linear(self) -> bool:
        """Whether the engine's average over trajectories is the aggregate that Pulser would give."""
        method = self.observable.default_aggregation_method
        if self.kind == "bitstrings":
            return method == AggregationMethod.BAG_UNION
        if self.kind in (None, "energy-variance", "entanglement-entropy"):
            return False
        return self.kind == "state" or method == AggregationMethod.MEAN


def measurement_of(observable: Any, times: list[float], default_shots: int) -> Measurement:
    def measured(kind: str | None, read: Callable[[Any], Any] | None = _floats, **fields: Any) -> Measurement:
        return Measurement(observable, times, kind, fields, read)

    own_type = type(observable)
    kind = _KINDS.get(own_type.apply) if own_type.__call__ is Observable.__call__ else None
    level = {"level": observable.one_state} if kind and getattr(observable, "one_state", None) else {}
    if kind == "bitstrings":
        return measured(kind, Counter, numShots=observable._num_shots or default_shots, **level)
    if kind == "state":
        return measured(kind, read_state)
    if kind == "fidelity":
        state = as_rydkit_state(observable.state)
        if not is_pure(state):
            return measured(None, state.overlap)
        weight = total_probability(state)
        return measured(kind, lambda value: weight * value, state=write_state(state))
    if kind == "expectation":
        operator = as_rydkit_operator(observable.operator)
        if not (written := write_operator(operator)):
            return measured(None, operator.expect)
        return measured(kind, lambda z: real_if_close(complex(z["re"], z["im"])), operator=written)
    if own_type.__module__.startswith("emu_mps") and own_type.__name__ == "EntanglementEntropy":
        return measured("entanglement-entropy", atoms=list(range(observable.mps_site + 1)))
    return measured(kind, **level) if kind else measured(None, None)


def _floats(value: Any) -> Any:
    """JSON writes 0.0 as 0."""
    return [_floats(item) for item in value] if isinstance(value, list) else float(value)
