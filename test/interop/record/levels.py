"""The five lowest eigenvalues of Pulser's own Hamiltonian at each time, by SciPy."""

import json
import sys

import pulser
from pulser_simulation import QutipEmulator
from scipy.linalg import eigvalsh


def levels(document, times):
    emulator = QutipEmulator.from_sequence(pulser.Sequence.from_abstract_repr(json.dumps(document)))
    return [eigvalsh(emulator.get_hamiltonian(time).full(), subset_by_index=[0, 4]).round(10).tolist() for time in times]


request = json.load(sys.stdin)
json.dump({name: levels(document, request["times"]) for name, document in request["documents"].items()}, sys.stdout)
