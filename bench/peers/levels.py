"""SciPy's eigsh on the real sparse matrix of one sample of a sequence with one global beam."""

import json
import sys
from itertools import combinations

import numpy as np
import pulser
from scipy import sparse
from scipy.sparse.linalg import eigsh
from timing import time_runs


def hamiltonian(sequence: pulser.Sequence, time_ns: int) -> sparse.csr_array:
    (samples,) = pulser.sampler.sample(sequence).samples_list
    amplitude, detuning = (float(series[time_ns]) for series in (samples.amp, samples.det))
    points = [point.as_array() for point in sequence.register.qubits.values()]
    indices = np.arange(2 ** len(points))
    excited = [(indices >> atom) & 1 for atom in range(len(points))]
    diagonal = -detuning * sum(excited)
    for i, j in combinations(range(len(points)), 2):
        strength = sequence.device.interaction_coeff / np.linalg.norm(points[i] - points[j]) ** 6
        diagonal = diagonal + strength * (excited[i] & excited[j])
    half = np.full(len(indices), amplitude / 2)
    flips = (sparse.csr_array((half, (indices, indices ^ (1 << atom)))) for atom in range(len(points)))
    return sum(flips, sparse.diags_array(diagonal).tocsr())


request = json.load(sys.stdin)
matrix = hamiltonian(pulser.Sequence.from_abstract_repr(json.dumps(request["sequence"])), request["timeNs"])
(energies, _), timing = time_runs(lambda: eigsh(matrix, k=request["count"], which="SA", tol=1e-9))
json.dump({"energies": sorted(energies), **timing}, sys.stdout)
