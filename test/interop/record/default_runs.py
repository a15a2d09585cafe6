"""Final distributions under one global beam: Pulser's samples, and SciPy's exponential of each.

The rarest bitstrings, of a probability of LEFT_OUT in all, are not listed.
"""

import json
import sys
from itertools import combinations

import numpy as np
import pulser
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

LEFT_OUT = 2e-7


def distribution(document):
    sequence = pulser.Sequence.from_abstract_repr(json.dumps(document))
    samples = pulser.sampler.sample(sequence).channel_samples["g"]
    points = [point.as_array() for point in sequence.register.qubits.values()]
    indices = np.arange(2 ** len(points))
    masks = [1 << (len(points) - 1 - atom) for atom in range(len(points))]
    excited = np.array([indices & mask > 0 for mask in masks])
    pairs = sum(
        sequence.device.interaction_coeff / np.linalg.norm(points[i] - points[j]) ** 6 * (excited[i] & excited[j])
        for i, j in combinations(range(len(points)), 2)
    )
    # Each row holds its diagonal entry, and then one for each atom's flip.
    columns = np.stack([indices, *(indices ^ mask for mask in masks)], axis=1)
    starts = np.arange(0, columns.size + 1, columns.shape[1])
    state = (indices == 0).astype(complex)
    for amplitude, detuning, phase in zip(*(series.as_array() for series in (samples.amp, samples.det, samples.phase))):
        entries = np.empty(columns.shape, complex)
        entries[:, 0] = pairs - detuning * excited.sum(axis=0)
        entries[:, 1:] = np.where(excited.T, np.exp(1j * phase), np.exp(-1j * phase)) * amplitude / 2
        state = expm_multiply(sparse.csr_array((entries.ravel() * -1e-3j, columns.flatten(), starts)), state)
    shares = np.abs(state) ** 2
    rarest_first = np.argsort(shares)
    kept = np.sort(rarest_first[np.cumsum(shares[rarest_first]) > LEFT_OUT])
    return {"indices": kept.tolist(), "probabilities": [float(f"{share:.7g}") for share in shares[kept]]}


json.dump({name: distribution(document) for name, document in json.load(sys.stdin).items()}, sys.stdout)
