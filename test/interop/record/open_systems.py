"""Prints QuTiP's answers: test/physics/quantum/fixtures/qutip.json with the argument `quantum`,
and test/physics/dynamics/fixtures/qutip.json with `solvers`. Complex arrays are flat and interleaved."""

import contextlib
import json
import sys

import numpy as np
import qutip as q

TIGHT = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**7, "method": "dop853"}


def flat(value):
    if isinstance(value, list) and isinstance(value[0], q.Qobj):
        value = [item.full() for item in value]
    array = np.asarray(value.full() if isinstance(value, q.Qobj) else value, dtype=complex).ravel()
    return [0 if part == 0 else float(part) for part in np.column_stack([array.real, array.imag]).ravel().round(11)]


def quantum():
    ket = (q.tensor(q.coherent(3, 0.4 + 0.7j), q.basis(2, 0), q.spin_coherent(0.5, 1, 2))
           + 0.6j * q.tensor(q.basis(3, 1), q.basis(2, 1), q.basis(2, 1))).unit()
    pair = ket.ptrace([1, 2])
    mode = 0.7 * q.ket2dm(q.squeeze(6, 0.2 - 0.3j) * q.coherent(6, 0.5 + 0.8j)) + 0.3 * q.thermal_dm(6, 0.4)
    other = 0.5 * q.coherent_dm(6, -0.3j) + 0.5 * q.thermal_dm(6, 1)
    skew = q.destroy(3) + 0.3j * q.num(3) + 0.5 * q.create(3) ** 2 + 2
    generator = q.liouvillian(0.3 * q.sigmay() + q.sigmaz(), [0.5 * q.sigmam() + 0.2j * q.sigmaz()])
    channel, gate = generator.expm(), (-1j * (0.2 * q.sigmay() + 0.9 * q.sigmaz())).expm()
    modes = [q.tensor(q.destroy(2), q.qeye(3)), q.tensor(q.qeye(2), q.destroy(3))]
    couplings = [(1, 0.5, 0.5, 0, 0.5, 0.5), (2.5, 1, 1.5, -1.5, 1, -0.5), (3, 2, 4, 1, -2, -1), (1, 1, 1, 0, 0, 0),
                 (1, 1, 2, 1, 0, 0), (7.5, 6, 4.5, 2.5, -3, -0.5)]
    xs, ps = [-1.5, 0, 0.4, 2], [-0.7, 0, 1.1]
    return {
        "ket": ket,
        "ptrace of a ket": pair,
        "ptrace of a density matrix": q.ket2dm(ket).ptrace([0, 2]),
        "permute": ket.permute([2, 0, 1]),
        "mode": mode,
        "spin": [q.jmat(1.5, axis) for axis in "xyz+-"],
        "quadratures": [q.position(3), q.momentum(3)],
        "functions": [skew.expm(), skew.sqrtm(), skew.inv()],
        "root of a state": mode.sqrtm(),
        "eigenvalues": sorted(skew.eigenenergies(), key=lambda value: value.imag),
        "eigenenergies": mode.eigenenergies(),
        "superoperators": [generator, q.spre(q.sigmay()), q.spost(q.sigmap()), q.to_choi(generator.expm())],
        "stacked": q.operator_to_vector(skew),
        "measures": [
            skew.norm(), q.expect(q.destroy(6), mode), q.variance(q.num(6), mode), q.fidelity(mode, other),
            q.fidelity(q.coherent(6, 0.2), mode), q.tracedist(mode, other), q.entropy_vn(mode, 2),
            q.entropy_linear(mode), q.entropy_mutual(pair, 0, 1), q.concurrence(pair),
        ],
        "distances of states and maps": [
            q.hilbert_dist(mode, other), q.process_fidelity(channel), q.process_fidelity(channel, gate),
            q.process_fidelity(gate), q.average_gate_fidelity(channel, gate), q.average_gate_fidelity(gate, q.sigmaz()),
        ],
        "product of maps": q.super_tensor(channel, q.sprepost(skew, q.destroy(3)))(q.ket2dm(ket).ptrace([0, 2]).permute([1, 0])),
        "two-mode squeezing": q.squeezing(*modes, 0.4 - 0.2j),
        "clebsch": [q.clebsch(*coupling) for coupling in couplings],
        "numbers": [q.n_thermal(0.7, 2), q.state_number_index([3, 2, 4], [2, 0, 3]), *q.state_index_number([3, 2, 4], 13)],
        "wigner": q.wigner(mode, xs, ps),
        "qfunc": q.qfunc(mode, xs, ps),
    }


def solvers():
    a, lower = q.tensor(q.destroy(4), q.qeye(2)), q.tensor(q.qeye(4), q.destroy(2))
    coupling = (0.6 + 0.3j) * a.dag() * lower + 0.25j * a
    still = 0.7 * a.dag() * a - 0.4 * lower.dag() * lower + coupling + coupling.dag()
    drive = lambda t: 0.8 * np.exp(-((t - 2) ** 2) + 0.9j * t * t)
    driven = [still, [lower, drive], [lower.dag(), lambda t: np.conj(drive(t))]]
    jumps = [0.5 * a, 0.4 * lower + 0.1j * a]
    varying = [jumps[0], [jumps[1], lambda t: 1 + 0.8j * np.sin(t)]]
    ket = q.tensor(q.coherent(4, 0.6 - 0.5j), q.basis(2, 1))
    times, observed = [0.5, 1.3, 2.2, 5], [a.dag() * a, lower]
    delays = [0, 0.4, 1.7]
    # Outside a steady state, QuTiP 5.3.1's g1 divides by the first of these alone, against its own formula.
    photons = q.mesolve(driven, ket, delays, varying, e_ops=[a.dag() * a], options=TIGHT).expect[0]

    qubit = 0.6 * q.sigmaz() + 0.3 * q.sigmax()
    periodic = [qubit, [q.sigmay(), lambda t: 0.9 * np.sin(2 * t + 0.4)], [q.sigmaz(), lambda t: 0.3 * np.cos(4 * t)]]
    floquet = q.FloquetBasis(periodic, np.pi, options=TIGHT)
    spin, late = q.spin_coherent(0.5, 1, 2), [0, 2.5, 17, 40]
    paulis = [q.sigmax(), q.sigmay(), q.sigmaz()]
    bath = lambda w: 0.05 * (1 + np.tanh(w)) + 0.01 * w * (w > 0)

    # The operators are real: with complex ones, QuTiP 5.3.1's answer changes with the choice of basis.
    def redfield(cutoff):
        couplings = [(a + a.dag(), bath), (lower + lower.dag(), lambda w: 0.02 * (w >= 0))]
        real = (still + still.conj()) / 2
        return q.brmesolve(real, ket, times, couplings, cutoff, c_ops=[0.1 * a], e_ops=observed, options=TIGHT).expect

    # It starts in a Floquet state, since QuTiP's tensor treats the dephasing between them more roughly.
    def markov(temperature):
        exact = q.FloquetBasis(periodic, np.pi, options=TIGHT, precompute=np.linspace(0, np.pi, 401))
        solver = q.FMESolver(exact, [(q.sigmax(), lambda w: 0.004 * w * (w > 0))], temperature, kmax=20, options=TIGHT)
        return solver.run(exact.mode(0)[1], late, e_ops=paulis).expect

    return {
        "sesolve": q.sesolve(driven, ket, times, options=TIGHT).states,
        "mesolve": q.mesolve(driven, ket, times, varying, e_ops=observed, options=TIGHT).expect,
        "mesolve state": q.mesolve(driven, ket, times, varying, options=TIGHT).states[-1],
        "steady": q.steadystate(still, jumps),
        "unitary": q.propagator(periodic, 2.5, options=TIGHT),
        "map": q.propagator(periodic, 2.5, [0.4 * q.sigmam()], options=TIGHT),
        "steady correlation": q.correlation_2op_1t(still, None, delays, jumps, a.dag(), lower, options=TIGHT),
        "two operators": q.correlation_2op_2t(driven, ket, [0, 1.5], delays, varying, a.dag(), lower, options=TIGHT),
        "three operators": q.correlation_3op_2t(driven, ket, [0, 1.5], delays, varying, a.dag(), lower, a, options=TIGHT),
        "g1": q.correlation_2op_1t(driven, ket, delays, varying, a.dag(), a, options=TIGHT) / np.sqrt(photons * photons[0]),
        "steady g1": q.coherence_function_g1(still, None, delays, jumps, a, options=TIGHT)[0],
        "g2": q.coherence_function_g2(driven, ket, delays, varying, a, options=TIGHT)[0],
        "steady g2": q.coherence_function_g2(still, None, delays, jumps, a, options=TIGHT)[0],
        "fixed point": q.propagator_steadystate(q.propagator(periodic, np.pi, [0.4 * q.sigmam()], options=TIGHT)),
        "spectrum": q.spectrum(still, [-1.2, -0.3, 0, 0.5, 2], jumps, a.dag(), a, solver="pi"),
        "redfield 0.1": redfield(0.1),
        "redfield 3": redfield(3),
        "redfield Infinity": redfield(-1),
        "quasienergies": floquet.e_quasi,
        "mode projectors": [mode.proj() for mode in floquet.mode(4.0)],
        "fsesolve": q.sesolve(periodic, spin, late, e_ops=paulis, options=TIGHT).expect,
        "markov 0": markov(0),
        "markov 0.8": markov(0.8),
    }


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        answers = {"quantum": quantum, "solvers": solvers}[sys.argv[1]]()
    print(json.dumps({name: flat(value) for name, value in answers.items()}, separators=(",", ":")))
