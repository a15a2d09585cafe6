from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pulser.backend import Operator, State
from pulser.backend.operator import FullOp
from pulser.backend.state import Eigenstate

from rydkit._errors import RydkitError
from rydkit._state import ComplexArray, RydkitState, as_rydkit_state, count_qudits, reordered

# A matrix on one atom, or with None on all of them.
Factor = tuple[int | None, Any]
# A coefficient, and factors of which the first acts first.
Term = tuple[complex, list[Factor]]


class RydkitOperator(Operator[complex, complex, RydkitState]):
    """An operator, from a NumPy or SciPy matrix that is indexed as a `RydkitState` is.

    One from `from_operator_repr` is kept as a sum of products, so it can have any number of atoms.
    """

    _eigenstates: Sequence[Eigenstate]
    _n_qudits: int

    def __init__(self, matrix: Any, *, eigenstates: Sequence[Eigenstate]) -> None:
        super().__init__()
        State._validate_eigenstates(eigenstates)
        data = matrix if hasattr(matrix, "tocsr") else np.array(matrix, dtype=complex)
        if data.ndim != 2:
            raise RydkitError(f"An operator needs a square matrix, not the shape {data.shape}.")
        self._eigenstates, self._n_qudits = eigenstates, count_qudits(data.shape, len(eigenstates))
        self._terms: list[Term] = [(1, [(None, data)])]

    @classmethod
    def _from_operator_repr(
        cls, *, eigenstates: Sequence[Eigenstate], n_qudits: int, operations: FullOp[complex]
    ) -> tuple[RydkitOperator, FullOp[complex]]:
        return _sum_of(_terms_of(operations, eigenstates), eigenstates, n_qudits), operations

    @property
    def eigenstates(self) -> tuple[Eigenstate, ...]:
        return tuple(self._eigenstates)

    def to_array(self) -> ComplexArray:
        """The dense matrix."""
        return self._times(np.eye(len(self.eigenstates) ** self._n_qudits, dtype=complex))

    def to_qobj(self) -> Any:
        """The dense matrix as a `qutip.Qobj`. QuTiP must be installed."""
        import qutip

        return qutip.Qobj(self.to_array(), dims=[[len(self.eigenstates)] * self._n_qudits] * 2)

    def apply_to(self, state: State[Any, Any], /) -> RydkitState:
        """A|ψ⟩ or AρA†, not normalised. The state may be any backend's."""
        image = self._times(self._array_of(state))
        if image.ndim == 2:
            image = self._times(image.conj().T).conj().T
        return RydkitState(image, eigenstates=self.eigenstates)

    def expect(self, state: State[Any, Any], /) -> complex:
        """⟨ψ|A|ψ⟩ or Tr(Aρ). It is a float where its imaginary part is only rounding."""
        data = self._array_of(state)
        image = self._times(data)
        return real_if_close(complex(np.vdot(data, image) if data.ndim == 1 else np.trace(image)))

    def __add__(self, other: Operator[Any, Any, Any], /) -> RydkitOperator:
        return self._with(self._terms + self._aligned_terms(other))

    def __rmul__(self, scalar: complex) -> RydkitOperator:
        return self._with([(complex(scalar) * weight, factors) for weight, factors in self._terms])

    def __matmul__(self, other: Operator[Any, Any, Any]) -> RydkitOperator:
        first = self._aligned_terms(other)
        return self._with([(a * b, right + left) for a, left in self._terms for b, right in first])

    def __repr__(self) -> str:
        return f"RydkitOperator(n_qudits={self._n_qudits}, eigenstates={self.eigenstates})"

    def _with(self, terms: list[Term]) -> RydkitOperator:
        return _sum_of(terms, self.eigenstates, self._n_qudits)

    def _times(self, data: ComplexArray) -> ComplexArray:
        total = np.zeros(data.shape, complex)
        for weight, factors in self._terms:
            image = data
            for atom, matrix in factors:
                rows = (len(data),) if atom is None else (len(matrix) ** atom, len(matrix))
                image = matrix @ image.reshape(*rows, -1)
            total += weight * image.reshape(data.shape)
        return total

    def _array_of(self, state: State[Any, Any]) -> ComplexArray:
        ours = as_rydkit_state(state)
        self._check_atoms(ours.n_qudits)
        return ours.to_array(self.eigenstates)

    def _aligned_terms(self, other: Operator[Any, Any, Any]) -> list[Term]:
        that = as_rydkit_operator(other)
        self._check_atoms(that._n_qudits)
        return [
            (weight, [(atom, reordered(part, that.eigenstates, self.eigenstates)) for atom, part in factors])
            for weight, factors in that._terms
        ]

    def _check_atoms(self, count: int) -> None:
        if count != self._n_qudits:
            raise RydkitError(f"The operator is for {self._n_qudits} atoms, but there are {count}.")


class LazyOperator(RydkitOperator):
    """Fetches its terms when they are first needed: few observables look at the Hamiltonian."""

    def __init__(self, state: RydkitState, fetch: Callable[[], FullOp[complex]]) -> None:
        self._eigenstates, self._n_qudits, self._operations = state.eigenstates, state.n_qudits, None
        self._fetch = fetch

    @cached_property
    def _terms(self) -> list[Term]:  # type: ignore[override]
        return _terms_of(self._fetch(), self.eigenstates)

    def __reduce__(self) -> tuple[Any, ...]:
        return _sum_of, (self._terms, self.eigenstates, self._n_qudits)


def _sum_of(terms: list[Term], eigenstates: Sequence[Eigenstate], n_qudits: int) -> RydkitOperator:
    operator = RydkitOperator(np.eye(len(eigenstates)), eigenstates=eigenstates)
    operator._terms, operator._n_qudits = terms, n_qudits
    return operator


def _terms_of(operations: FullOp[complex], eigenstates: Sequence[str]) -> list[Term]:
    def matrix_of(entries: Any) -> ComplexArray:
        return np.array([[complex(entries.get(ket + bra, 0)) for bra in eigenstates] for ket in eigenstates])

    return [
        (complex(weight), [(atom, matrix_of(entries)) for entries, atoms in product for atom in set(atoms)])
        for weight, product in operations
    ]


def real_if_close(value: complex) -> complex:
    return value.real if abs(value.imag) <= 1e-12 * max(1, abs(value.real)) else value


def as_rydkit_operator(operator: Any) -> RydkitOperator:
    """Takes the operators of Pulser, its QuTiP backend, emu-sv and emu-mps."""
    if isinstance(operator, RydkitOperator):
        return operator
    if not isinstance(operator, Operator):
        raise TypeError(f"Expected one of Pulser's operators, not {type(operator).__name__}.")
    given: Any = operator
    if given._operations is None and hasattr(given, "to_qobj"):
        return RydkitOperator(given.to_qobj().to("csr").data_as("csr_matrix"), eigenstates=given.eigenstates)
    if given._operations is None and type(given).__module__.startswith("emu_sv"):
        return RydkitOperator(given.data.detach().cpu().to_dense().numpy(), eigenstates=("g", "r"))
    return RydkitOperator.from_operator_repr(**given._to_abstract_repr())


def write_operator(operator: RydkitOperator) -> dict[str, Any] | None:
    """In Pulser's form, for the engine. None if a part of it is a matrix on all the atoms."""
    levels = operator.eigenstates
    names = [ket + bra for ket in levels for bra in levels]
    operations = []
    for weight, factors in operator._terms:
        by_atom: dict[int, ComplexArray] = {}
        for atom, matrix in factors:
            if atom is None:
                return None
            by_atom[atom] = matrix @ by_atom[atom] if atom in by_atom else matrix
        product = [
            (dict(zip(names, part.ravel().tolist(), strict=True)), [at]) for at, part in by_atom.items()
        ]
        operations.append((weight, product))
    return {"eigenstates": levels, "n_qudits": operator._n_qudits, "operations": operations}
