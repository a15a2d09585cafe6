"""Energy levels, against the matrix that Pulser's QuTiP emulator builds."""

import numpy as np
import pytest
from pulser import ConstantWaveform, MockDevice, Pulse, RampWaveform, Register, Sequence
from pulser.backend import EmulationConfig, Fidelity
from pulser_simulation import QutipEmulator
from sequences import ATOMS, two_pulses

from rydkit import RydkitBackend, RydkitError, energy_levels, minimum_gap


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
