"""Times QuTiP with its default settings on a driven cavity and atom: open_systems.py SOLVER LEVELS.

Prints the least time, the photon numbers that it found, and those of a run at tight tolerance.
"""

import json
import sys

import numpy as np
import qutip as q
from timing import time_runs


def main(solver, levels):
    a, lower = q.tensor(q.destroy(levels), q.qeye(2)), q.tensor(q.qeye(levels), q.destroy(2))
    hamiltonian = 2 * np.pi * (0.25 * (a.dag() * lower + a * lower.dag()) + 0.05 * (a + a.dag()))
    jumps = [np.sqrt(0.1) * a, np.sqrt(0.05) * lower]
    initial = q.tensor(q.coherent(levels, np.sqrt(levels / 4)), q.basis(2, 0))
    photons = a.dag() * a
    problem = (hamiltonian, initial, np.linspace(0, 20, 200), jumps)
    parallel = {"map": "parallel", "progress_bar": False}
    sampled = {"e_ops": [photons], "ntraj": 24, "seeds": 1, "options": {**parallel, "store_measurement": True}}
    run = {
        "mesolve": lambda: q.mesolve(*problem, e_ops=[photons]).expect[0],
        "mcsolve": lambda: q.mcsolve(*problem, e_ops=[photons], ntraj=500, seeds=1, options=parallel).expect[0],
        "ssesolve": lambda: q.ssesolve(*problem, **sampled).expect[0],
        "smesolve": lambda: q.smesolve(*problem[:3], jumps[1:], jumps[:1], **sampled).expect[0],
        "steadyState": lambda: [q.expect(photons, q.steadystate(hamiltonian, jumps))],
    }[solver]

    values, timing = time_runs(run)

    tight = {"atol": 1e-14, "rtol": 1e-12, "method": "dop853"}
    exact = values if solver == "steadyState" else q.mesolve(*problem, e_ops=[photons], options=tight).expect[0]
    print(json.dumps({**timing, "values": list(values), "exact": list(exact)}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
