"""Prints QuTiP's least time for each case of bench/open-systems/states.ts, given as JSON."""

import json
import sys

import numpy as np
import qutip as q
from timing import time_runs


def alpha(levels: int) -> complex:
    return 0.7 * np.sqrt(levels) * np.exp(1j)


BUILDERS = {
    "basis": lambda levels: q.basis(levels, 3),
    "fockDm": lambda levels: q.fock_dm(levels, 3),
    "coherent": lambda levels: q.coherent(levels, alpha(levels)),
    "coherentDm": lambda levels: q.coherent_dm(levels, alpha(levels)),
    "thermalDm": lambda levels: q.thermal_dm(levels, 2),
    "spinCoherent": lambda levels: q.spin_coherent((levels - 1) / 2, 1, 2),
    "squeezed": lambda levels: q.squeeze(levels, 0.5 * np.exp(1j)) * q.basis(levels),
    "displaced": lambda levels: q.displace(levels, alpha(levels)) * q.basis(levels, 1),
    "product": lambda levels: q.tensor(q.basis(levels, 1), q.basis(levels, 2), q.basis(2, 1)),
    "randKet": q.rand_ket,
    "randDm": q.rand_dm,
}


def seconds(kind: str, levels: int, repeats: int, **_: str) -> float:
    return time_runs(lambda: [BUILDERS[kind](levels) for _ in range(repeats)])[1]["seconds"]


if __name__ == "__main__":
    print(json.dumps([seconds(**case) for case in json.loads(sys.argv[1])]))
