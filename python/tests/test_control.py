"""Energy levels and gradients, against Pulser's own Hamiltonian, closed forms and differences."""

import numpy as np
import pytest
from pulser import ConstantWaveform, InterpolatedWaveform, MockDevice, Pulse, RampWaveform, Register, Sequence
from pulser.backend import EmulationConfig, Fidelity, OperatorRepr, StateRepr
from pulser_simulation import QutipEmulator
from sequences import ATOMS, two_pulses

from rydkit import RydkitBackend, RydkitError, energy_levels, gradient, minimum_gap


def one_pulse(pulse, atoms=ATOMS):
    sequence = Sequence(Register(atoms), MockDevice)
    sequence.declare_channel("main", "rydberg_global")
    sequence.add(pulse, "main")
    return sequence


def test_levels_and_states_are_those_of_pulsers_hamiltonian():
    sequence = two_pulses()
    levels = energy_levels(sequence, count=3, times=[0.25, 0.75], states=True, tolerance=1e-9)
    for at, time_ns in enumerate([150, 450]):
        energies, vectors = np.linalg.eigh(
            QutipEmulator.from_sequence(sequence).get_hamiltonian(time_ns).full()
        )
        np.testing.assert_allclose(levels.energies[at], energies[:3], atol=1e-6)
        overlaps = np.abs(np.array(levels.states[at]).conj() @ vectors[:, :3])
        np.testing.assert_allclose(overlaps, np.eye(3), atol=1e-6)
    assert levels.error_estimates.shape == (2, 3) and levels.error_estimates.max() < 1e-8


def test_an_eigenstate_stays_as_it_is():
    sequence = one_pulse(Pulse.ConstantPulse(500, 6, 4, 0.7))
    [[ground]] = energy_levels(sequence, count=1, times=0, states=True).states
    config = EmulationConfig(initial_state=ground, observables=[Fidelity(ground)])
    assert RydkitBackend(sequence, config=config).run().fidelity == [pytest.approx(1, abs=1e-6)]


def test_a_lone_atoms_gap_is_its_rabi_frequency_on_resonance():
    sequence = one_pulse(Pulse(ConstantWaveform(1001, 3), RampWaveform(1001, -10, 30), 0), {"a": (0, 0)})
    found = minimum_gap(sequence, between=(0.1, 0.9), points=9)
    assert (found.gap, found.time) == pytest.approx((3, 250 / 1001))
    start = energy_levels(sequence, times=[0], overlap=True).ground_overlaps
    assert start == pytest.approx([(1 + 10 / np.hypot(10, 3)) / 2])


def test_an_unbuilt_sequence_and_an_unknown_option_are_refused():
    sequence = two_pulses()
    with pytest.raises(RydkitError, match="cuont"):
        energy_levels(sequence, cuont=2)
    sequence.delay(sequence.declare_variable("wait", dtype=int), "main")
    with pytest.raises(RydkitError, match="build"):
        minimum_gap(sequence)


RG = ("r", "g")
NUMBER = OperatorRepr.from_operator_repr(eigenstates=RG, n_qudits=1, operations=[(1, [({"rr": 1}, {0})])])
EXCITED = StateRepr.from_state_amplitudes(eigenstates=RG, amplitudes={"r": 1})


@pytest.mark.parametrize("objective", [["1"], EXCITED, NUMBER, np.eye(1), {"kind": "occupation"}])
def test_every_objective_has_the_slope_of_a_rabi_flop(objective):
    sequence = Sequence(Register({"a": (0, 0)}), MockDevice)
    sequence.declare_channel("main", "rydberg_global")
    sequence.add(Pulse.ConstantPulse(400, sequence.declare_variable("rabi"), 0, 0), "main")
    found = gradient(sequence, objective, {"rabi": 3.0}, tolerance=1e-7)
    assert (found.value, found.gradient["rabi"]) == pytest.approx(
        (np.sin(0.6) ** 2, 0.2 * np.sin(1.2)), abs=1e-5
    )
    with pytest.raises(RydkitError, match="need values: rabi"):
        gradient(sequence, objective)


def test_slopes_by_a_list_and_by_positions_are_central_differences():
    def make(atoms):
        sequence = Sequence(Register(atoms), MockDevice)
        sequence.declare_channel("main", "rydberg_global")
        amplitude = InterpolatedWaveform(500, sequence.declare_variable("amp", size=3))
        sequence.add(Pulse(amplitude, RampWaveform(500, -3, 6), 0.4), "main")
        return sequence

    def value(amp, x=2):
        config = EmulationConfig(observables=[Fidelity(target)], tolerance=1e-9)
        return RydkitBackend(make(ATOMS | {"b": (x, 9.5)}).build(amp=amp), config=config).run().fidelity[0]

    target = StateRepr.from_state_amplitudes(eigenstates=RG, amplitudes={"rgr": 1})
    amp = np.array([2.0, 7, 4])
    found = gradient(make(ATOMS), ["101"], {"amp": amp}, by_sample=True, by_position=True, tolerance=1e-7)
    differences = [(value(amp + step) - value(amp - step)) / 2e-3 for step in 1e-3 * np.eye(3)]
    np.testing.assert_allclose(found.gradient["amp"], differences, atol=1e-4)
    assert found.positions[2, 0] == pytest.approx((value(amp, 2.001) - value(amp, 1.999)) / 2e-3, abs=1e-4)
    # Scaling every sample is scaling every value of the waveform.
    assert found.channels["main"]["amplitude_weights"].sum() == pytest.approx(amp @ differences, abs=1e-3)
