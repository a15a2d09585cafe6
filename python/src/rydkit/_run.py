"""One request to the engine, and the results that Pulser's observables and callbacks make of its reply."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pulser import NoiseModel, Sequence
from pulser.backend import EmulationConfig
from pulser.json.abstract_repr.deserializer import deserialize_complex

from rydkit._engine import OnProgress, engine
from rydkit._frames import to_json
from rydkit._job import has_jumps, is_drawn
from rydkit._observables import Measurement, measurement_of
from rydkit._operator import LazyOperator
from rydkit._results import RydkitResults
from rydkit._state import RydkitState, as_rydkit_state, read_state, write_state

# The states that callbacks see are kept until the run has met its tolerance.
_CALLBACK_BYTES = 2**28
_HAMILTONIANS_IN_REQUEST = 64


class Run:
    """A sequence, also as `written` for the engine, and what to measure. Each call runs it."""

    def __init__(
        self,
        sequence: Sequence[Any],
        written: str,
        config: EmulationConfig[Any],
        noise: NoiseModel,
        settings: dict[str, Any],
        state_type: Any,
    ) -> None:
        self._config, self._state_type = config, state_type
        self._atoms = tuple(sequence.register.qubit_ids)
        self._duration = sequence.get_duration(include_fall_time=config.with_modulation)
        common = {
            "observables": [],
            "with_modulation": config.with_modulation,
            "interaction_matrix": config.interaction_matrix,
            "noise_model": noise if noise.noise_types else None,
        }
        self._job = {"sequence": written, "config": to_json(common | settings)}
        self._initial_state = config.initial_state and write_state(as_rydkit_state(config.initial_state))

        default: Any = config.default_evaluation_times
        default = _even_times(self._duration) if isinstance(default, str) else default
        self._measurements = [
            measurement_of(observable, np.asarray(times).tolist(), config.default_num_shots)
            for observable in config.observables
            if len(times := default if observable.evaluation_times is None else observable.evaluation_times)
        ]
        watched = {time for m in self._measurements if config.callbacks or not m.kind for time in m.times}
        if config.callbacks:
            size = (len(sequence.get_addressed_states()) + noise.with_leakage) ** len(self._atoms)
            entries = size**2 if has_jumps(noise) and not is_drawn(noise) else size
            watched.update(_even_times(min(self._duration, _CALLBACK_BYTES // (16 * entries))))
        # When Python needs the state.
        self._watched = sorted(watched)

    @property
    def is_linear(self) -> bool:
        """Whether the engine can average over trajectories by itself."""
        return not self._config.callbacks and all(m.is_linear for m in self._measurements)

    @property
    def state_tags(self) -> list[str]:
        return [m.observable.tag for m in self._measurements if m.kind == "state"]

    def in_users_type(self, state: RydkitState) -> Any:
        """The operators and states of a script that uses `QutipConfig` take only their own kind."""
        if self._state_type.__name__ != "QutipState":
            return state
        return self._state_type(state.to_qobj(), eigenstates=state.eigenstates)

    def __call__(
        self, options: dict[str, Any], shots_factor: int, on_progress: OnProgress
    ) -> tuple[RydkitResults, list[str]]:
        """Gives the results and the warnings."""
        native = [m for m in self._measurements if m.kind]
        observables = [{"kind": m.kind, "times": m.times, **m.fields} for m in native]
        for observable in observables:
            if "numShots" in observable:
                observable["numShots"] *= shots_factor
        if self._watched:
            observables.append({"kind": "state", "times": self._watched})
        reply = engine.call(
            "emulate",
            on_progress,
            **self._job,
            options=options,
            initialState=self._initial_state,
            observables=observables,
        )
        results = RydkitResults(self._atoms, self._duration)
        results.error_estimate = float(reply["engine"]["errorEstimate"])
        results.engine, results.standard_errors = reply["engine"]["name"], {}
        values = {}
        for measurement, series in zip(native, reply["series"], strict=False):
            tag, read = measurement.observable.tag, measurement.read
            assert read
            values[tag] = map(read, series["values"])
            if measurement.kind == "state":
                values[tag] = map(self.in_users_type, values[tag])
            if "standardErrors" in series:
                results.standard_errors[tag] = [read(error) for error in series["standardErrors"]]
        self._replay(results, values, reply["series"][-1]["values"] if self._watched else [])
        return results, reply["warnings"]

    def _replay(self, results: RydkitResults, values: dict[str, Any], states: list[Any]) -> None:
        """Goes through the times in order, so that a callback finds the results so far."""
        due: dict[float, list[Measurement]] = defaultdict(list)
        for measurement in self._measurements:
            for time in measurement.times:
                due[time].append(measurement)
        steps = {time: step for step, time in enumerate(self._watched)}
        block = lru_cache(1)(self._hamiltonians)

        def terms_at(step: int) -> Any:
            offset = step % _HAMILTONIANS_IN_REQUEST
            return deserialize_complex(block(step - offset)[offset]["operations"])

        for time in sorted(due.keys() | steps.keys()):
            if time in steps:
                state = read_state(states[steps[time]])
                arguments = {
                    "config": self._config,
                    "t": time,
                    "state": self.in_users_type(state),
                    "hamiltonian": LazyOperator(state, partial(terms_at, steps[time])),
                    "result": results,
                }
                for callback in self._config.callbacks:
                    callback(**arguments)
            for m in due[time]:
                if m.read:
                    value = next(values[m.observable.tag]) if m.kind else m.read(state)
                    results._store(observable=m.observable, time=time, value=value)
                else:
                    m.observable(**arguments)

    def _hamiltonians(self, first: int) -> Any:
        times = self._watched[first : first + _HAMILTONIANS_IN_REQUEST]
        return engine.call("hamiltonians", **self._job, times=times)["operators"]


def _even_times(gaps: int) -> list[float]:
    return [gap / max(gaps, 1) for gap in range(max(gaps, 1) + 1)]
