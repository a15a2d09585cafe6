"""Times QuTiP's GRAPE on one case of bench/open-systems/pulses.ts, given as JSON."""

import json
import sys

import numpy as np
import qutip as q
from qutip_qtrl.pulseoptim import create_pulse_optimizer
from timing import time_runs


def main(qubits: int, slots: int, duration: float, decay: float, error: float, **_: str) -> None:
    sizes, size = [2] * qubits, 2**qubits
    pair = q.tensor(q.sigmaz(), q.sigmaz())
    drift = sum(q.expand_operator(pair, sizes, [site - 1, site]) for site in range(1, qubits))
    controls = [q.expand_operator(pauli, sizes, site) for site in range(qubits) for pauli in (q.sigmax(), q.sigmay())]
    fourier = np.exp(2j * np.pi * np.outer(range(size), range(size)) / size) / np.sqrt(size)
    initial, target = q.qeye(sizes), q.gates.cnot() if qubits == 2 else q.Qobj(fourier, dims=[sizes, sizes])
    kind = {"dyn_type": "UNIT"}
    if decay:
        jumps = [np.sqrt(decay) * q.expand_operator(q.sigmam(), sizes, site) for site in range(qubits)]
        drift, controls = q.liouvillian(drift, jumps), [q.liouvillian(control) for control in controls]
        initial, target, kind = q.to_super(initial), q.to_super(target), {}
    start = np.sin(np.outer(np.arange(1, slots + 1) ** 2, np.arange(1, len(controls) + 1)))

    def run() -> object:
        optimizer = create_pulse_optimizer(
            drift, controls, initial, target, slots, duration,
            amp_lbound=-3, amp_ubound=3, fid_err_targ=error, max_iter=5000, max_wall_time=600, **kind,
        )
        optimizer.dynamics.initialize_controls(start.copy())
        return optimizer.run_optimization()

    result, timing = time_runs(run)
    print(json.dumps({**timing, "error": result.fid_err, "iterations": result.num_iter}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
