from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pulser.backend import State, StateRepr
from pulser.backend.state import Eigenstate

from rydkit._errors import RydkitError
from rydkit._frames import Binary

ComplexArray = NDArray[np.complex128]

_PULSER_ORDER = "udrghx"


class RydkitState(State[complex, float]):
    """A state vector or a density matrix, over NumPy.

    As in Pulser, an index reads the atoms as digits, the first atom's the most significant, and a digit
    is a position in `eigenstates`. So under ("r", "g"), index 0 has every atom in r.
    """

    def __init__(self, array: ArrayLike, *, eigenstates: Sequence[Eigenstate]) -> None:
        super().__init__(eigenstates=eigenstates)
        data = np.array(array, dtype=complex)
        self._n_qudits = count_qudits(data.shape, self.qudit_dim)
        data.flags.writeable = False
        self._data: ComplexArray | None = data

    @classmethod
    def _from_state_amplitudes(
        cls, *, eigenstates: Sequence[Eigenstate], n_qudits: int, amplitudes: Mapping[str, complex]
    ) -> tuple[RydkitState, Mapping[str, complex]]:
        # It stays sparse until an array is needed, so that it can have any number of atoms.
        state = cls(np.zeros(len(eigenstates)), eigenstates=eigenstates)
        state._n_qudits, state._data = n_qudits, None
        return state, {letters: complex(value) for letters, value in amplitudes.items()}

    @property
    def n_qudits(self) -> int:
        return self._n_qudits

    def to_array(self, eigenstates: Sequence[Eigenstate] | None = None) -> ComplexArray:
        """The read-only vector or matrix. Under ("g", "r"), an index is the bitstring as a binary number."""
        if self._data is None:
            data = np.zeros(self.qudit_dim**self.n_qudits, complex)
            digits = {ord(level): str(digit) for digit, level in enumerate(self.eigenstates)}
            for letters, value in (self._amplitudes or {}).items():
                data[int(letters.translate(digits), self.qudit_dim)] = value
            data.flags.writeable = False
            self._data = data
        return reordered(self._data, self.eigenstates, eigenstates or self.eigenstates)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.to_array().astype(dtype or complex, copy=bool(copy))

    def to_qobj(self) -> Any:
        """The state as a `qutip.Qobj`. QuTiP must be installed."""
        import qutip

        data, dims = self.to_array(), [self.qudit_dim] * self.n_qudits
        return qutip.Qobj(data, dims=[dims, dims if data.ndim == 2 else [1] * self.n_qudits])

    def overlap(self, other: State[Any, Any], /) -> float:
        """Tr(ρσ), which for two pure states is |⟨a|b⟩|². The other may be any backend's."""
        that = as_rydkit_state(other)
        if that.n_qudits != self.n_qudits:
            raise RydkitError(f"States of {self.n_qudits} and {that.n_qudits} atoms have no overlap.")
        a, b = sorted((self.to_array(), that.to_array(self.eigenstates)), key=np.ndim)
        if b.ndim == 1:
            return float(abs(np.vdot(a, b)) ** 2)
        return float(np.vdot(a, b if a.ndim == 2 else b @ a).real)

    def probabilities(self, *, cutoff: float = 1e-12) -> dict[str, float]:
        """Of each basis state above the cutoff, by its letters."""
        weights = self._weights()
        return {
            self.get_basis_state_from_index(int(index)): float(weights[index])
            for index in np.flatnonzero(weights > cutoff)
        }

    def bitstring_probabilities(
        self, *, one_state: Eigenstate | None = None, cutoff: float = 1e-12
    ) -> dict[str, float]:
        """Of each bitstring, in which 1 marks the atoms in `one_state`."""
        bits = self._bit_table(one_state)
        totals: dict[str, float] = {}
        for letters, probability in self.probabilities(cutoff=cutoff).items():
            bitstring = letters.translate(bits)
            totals[bitstring] = totals.get(bitstring, 0.0) + probability
        return totals

    def sample(
        self,
        *,
        num_shots: int,
        one_state: Eigenstate | None = None,
        p_false_pos: float = 0.0,
        p_false_neg: float = 0.0,
        seed: int | None = None,
    ) -> Counter[str]:
        """Counts of bitstrings. Without a seed, they follow `numpy.random.seed`."""
        random = np.random.default_rng(fresh_seed() if seed is None else seed)
        weights = self._weights()
        indices = random.choice(len(weights), size=num_shots, p=weights)
        digits = np.stack(np.unravel_index(indices, (self.qudit_dim,) * self.n_qudits), axis=1)
        ones = digits == self.eigenstates.index(self._one_state(one_state))
        ones ^= random.random(ones.shape) < np.where(ones, p_false_neg, p_false_pos)
        return Counter(np.where(ones, "1", "0").view(f"U{self.n_qudits}").ravel().tolist())

    def _weights(self) -> NDArray[np.float64]:
        data = self.to_array()
        weights = np.abs(data) ** 2 if data.ndim == 1 else np.abs(data.diagonal())
        return np.asarray(weights / weights.sum())

    def _one_state(self, one_state: Eigenstate | None) -> Eigenstate:
        if one_state and one_state not in self.eigenstates:
            raise RydkitError(f"The one_state {one_state!r} is not among the eigenstates {self.eigenstates}.")
        return one_state or self.infer_one_state()

    def _bit_table(self, one_state: Eigenstate | None) -> dict[int, str]:
        return {ord(level): str(int(level == self._one_state(one_state))) for level in self.eigenstates}

    def _to_abstract_repr(self) -> dict[str, Any]:
        if self._amplitudes is None:
            return super()._to_abstract_repr()
        return {"eigenstates": self.eigenstates, "amplitudes": dict(self._amplitudes)}

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RydkitState)
            and self.eigenstates == other.eigenstates
            and self.to_array().shape == other.to_array().shape
            and np.allclose(self.to_array(), other.to_array(), rtol=0, atol=1e-12)
        )

    def __repr__(self) -> str:
        return f"RydkitState({self._amplitudes or self.to_array()!r}, eigenstates={self.eigenstates})"


def fresh_seed() -> int:
    """From NumPy's global generator, so that `numpy.random.seed` repeats a script, as it does in Pulser."""
    return int(np.random.randint(2**31 - 1))


def count_qudits(shape: tuple[int, ...], levels: int) -> int:
    size = shape[0] if shape else 0
    count = round(math.log(size, levels)) if size > 1 and levels > 1 else 0
    if count == 0 or shape not in ((levels**count,), (levels**count,) * 2):
        raise RydkitError(
            f"Expected a vector or a square matrix whose size is a power of {levels}, not {shape}."
        )
    return count


def reordered(data: ComplexArray, old: Sequence[str], new: Sequence[str]) -> ComplexArray:
    """A vector or a matrix, with each atom's levels in another order."""
    if tuple(old) == tuple(new):
        return data
    if sorted(old) != sorted(new):
        raise RydkitError(f"The eigenstates {tuple(old)} and {tuple(new)} are not the same levels.")
    digits = [old.index(level) for level in new]
    indices = np.zeros(1, int)
    while len(indices) < len(data):
        indices = np.add.outer(indices * len(old), digits).ravel()
    return data[np.ix_(*[indices] * data.ndim)]


def as_rydkit_state(state: Any) -> RydkitState:
    """Takes the states of Pulser, its QuTiP backend, emu-sv and emu-mps."""
    if isinstance(state, RydkitState):
        return state
    if not isinstance(state, State):
        raise TypeError(f"Expected one of Pulser's states, not {type(state).__name__}.")
    if hasattr(state, "to_qobj"):
        return RydkitState(np.squeeze(state.to_qobj().full()), eigenstates=state.eigenstates)
    if type(state).__module__.startswith("emu_sv") and hasattr(state, "data"):
        # emu-sv puts g first, whatever order its eigenstates have.
        return RydkitState(state.data.detach().cpu().numpy(), eigenstates=("g", "r"))
    ours = RydkitState.from_state_amplitudes(**state._to_abstract_repr())
    # emu-mps normalises its state, but not the amplitudes that it remembers.
    return ours if isinstance(state, StateRepr) else RydkitState.from_state_amplitudes(**write_state(ours))


def total_probability(state: RydkitState) -> float:
    data = state.to_array() if state._amplitudes is None else np.array(list(state._amplitudes.values()))
    return float((np.vdot(data, data) if data.ndim == 1 else np.trace(data)).real)


def is_pure(state: RydkitState) -> bool:
    return state._amplitudes is not None or state.to_array().ndim == 1


def write_state(state: RydkitState) -> dict[str, Any]:
    """The normalised state, for the engine."""
    total = total_probability(state)
    if not 0 < total < math.inf:
        raise RydkitError(f"A state's probabilities sum to {total}, so it cannot be normalised.")
    norm = math.sqrt(total) if is_pure(state) else total
    if state._amplitudes is not None:
        amplitudes = {letters: value / norm for letters, value in state._amplitudes.items()}
        return {"eigenstates": state.eigenstates, "amplitudes": amplitudes}
    data = Binary(state.to_array() / norm)
    return {"eigenstates": state.eigenstates, "atomCount": state.n_qudits, "data": data}


def read_state(reply: dict[str, Any]) -> RydkitState:
    """The engine's state, in Pulser's order of levels."""
    levels = reply["eigenstates"]
    data, size = reply["data"].view("<c16"), len(levels) ** reply["atomCount"]
    order = tuple(sorted(levels, key=_PULSER_ORDER.index))
    return RydkitState(reordered(data.reshape(-1, size).squeeze(), levels, order), eigenstates=order)
