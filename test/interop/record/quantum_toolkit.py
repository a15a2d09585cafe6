"""Prints test/physics/gates/fixtures/qutip.json: the answers of QuTiP, qutip-qip 0.4.2 and qutip-qtrl 0.2.0."""

import json

import numpy as np
import qutip as q
from open_systems import flat
from qutip_qip import operations as gates
from qutip_qip.algorithms import qft
from qutip_qip.circuit import QubitCircuit
from qutip_qtrl.pulseoptim import create_pulse_optimizer

STEPS = [
    ("SNOT", [2], None, None), ("RX", [0], None, 0.3), ("CNOT", [0], [2], None), ("RY", [1], None, 1.1),
    ("CPHASE", [2], [1], 0.7), ("T", [0], None, None), ("TOFFOLI", [1], [2, 0], None), ("CRX", [0], [1], 0.4),
    ("SQRTISWAP", [2, 0], None, None), ("S", [1], None, None), ("FREDKIN", [0, 2], [1], None),
    ("CRY", [2], [0], 0.9), ("CRZ", [1], [2], 1.3), ("RZ", [2], None, 0.2), ("GLOBALPHASE", None, None, 0.5),
]


def circuit() -> q.Qobj:
    built = QubitCircuit(3)
    for name, targets, controls, angle in STEPS:
        built.add_gate(name, targets=targets, controls=controls, arg_value=angle)
    return built.compute_unitary()


def pulse(drift: q.Qobj, controls: list, initial: q.Qobj, target: q.Qobj, **options: str) -> np.ndarray:
    """The error of a fixed pulse, and then its gradient by control and slot."""
    dynamics = create_pulse_optimizer(drift, controls, initial, target, tau=[0.3, 0.9, 0.5], **options).dynamics
    dynamics.initialize_controls(np.array([[0.4, -1.0], [2.5, 0.3], [-0.7, 1.2]]))
    cost = dynamics.fid_computer
    return np.concatenate([[cost.get_fid_err()], cost.get_fid_err_gradient().T.ravel()])


def main() -> None:
    drift = q.tensor(q.sigmaz(), q.sigmax()) + 0.3 * q.tensor(q.sigmay(), q.qeye(2))
    controls = [q.tensor(q.sigmax(), q.qeye(2)), q.tensor(q.qeye(2), q.sigmay())]
    identity, goal = q.qeye([2, 2]), gates.cnot() * q.tensor(gates.rx(0.4), gates.snot())
    lossy = q.liouvillian(drift, [0.4 * q.tensor(q.sigmam(), q.qeye(2))])
    spin = 0.7 * q.ket2dm((q.spin_coherent(1.5, 1, 2) + 0.5j * q.spin_state(1.5, -0.5)).unit()) + 0.3 * q.qeye(4) / 4
    angles = (np.array([0.3, 1.4, 2.9]), np.array([-1.0, 2.2]))
    a, b = q.tensor(q.destroy(12), q.qeye(12)), q.tensor(q.qeye(12), q.destroy(12))
    pair = q.squeezing(a, b, 0.5 + 0.3j) * q.tensor(q.thermal_dm(12, 0.05), q.fock_dm(12)) * q.squeezing(a, b, -0.5 - 0.3j)
    shifted = q.ket2dm(q.tensor(q.coherent(12, 0.3 + 0.5j), q.basis(12, 1)))
    covariances = q.wigner_covariance_matrix(a, b, rho=pair)
    paulis = [q.qeye(2), q.sigmax(), q.sigmay(), q.sigmaz()]
    fixed = "snot sqrtnot cnot csign swap iswap sqrtswap sqrtiswap berkeley toffoli fredkin".split()
    answers = {
        **{name: getattr(gates, name)() for name in fixed},
        **{name: getattr(gates, name)(0.7) for name in "rx ry rz phasegate cphase swapalpha".split()},
        "hadamardTransform": gates.hadamard_transform(2),
        "qft": qft(3),
        "expandOperator": q.expand_operator(q.tensor(q.destroy(3), q.sigmay()), [2, 2, 3], [2, 0]),
        "circuit": circuit(),
        "enrDestroy": q.enr_destroy([3, 2, 4], 2),
        "enrFock": q.enr_fock([3, 2, 4], 2, [1, 0, 1]),
        "enrThermalDm": q.enr_thermal_dm([3, 2, 4], 2, [0.2, 1, 0.5]),
        "spinQFunction": q.spin_q_function(spin, *angles)[0] * 4 / (4 * np.pi),
        "spinWigner": q.spin_wigner(spin, *angles)[0].real * np.sqrt(4 / (4 * np.pi)),
        # These three are the transposes of what the manual defines.
        "qpt": q.qpt(lossy.expm(), [paulis, paulis]).T,
        "covarianceMatrix": q.covariance_matrix([a, a.dag(), b * b.dag()], shifted, symmetrized=False).T,
        "correlationMatrix": q.correlation_matrix_field(a, b, pair).T,
        "wignerCovarianceMatrix": covariances,
        "logarithmicNegativity": q.logarithmic_negativity(covariances),
        "gate pulse": pulse(drift, controls, identity, goal, dyn_type="UNIT"),
        "open pulse": pulse(lossy, [q.liouvillian(h) for h in controls], q.to_super(identity), q.to_super(goal)),
    }
    print(json.dumps({"steps": STEPS, "answers": {name: flat(value) for name, value in answers.items()}}, separators=(",", ":")))


if __name__ == "__main__":
    main()
