"""Asymmetric registers and changing phases, which expose errors of order and sign."""

import numpy as np
from pulser import BlackmanWaveform, ConstantWaveform, MockDevice, Pulse, Register, Sequence

ATOMS = {"c": (0, 0), "a": (7, 1), "b": (2, 9.5)}


def smooth(area, detuning, phase):
    """It ends at zero, where Pulser's interpolation between samples does no harm."""
    return Pulse(BlackmanWaveform(300, area), ConstantWaveform(300, detuning), phase)


def two_pulses(channel="rydberg_global", atoms=ATOMS, device=MockDevice):
    sequence = Sequence(Register(atoms), device)
    sequence.declare_channel("main", channel)
    sequence.add(smooth(1.9, 1.5, 0.3), "main")
    sequence.add(smooth(1.2, -1, 1.4), "main")
    return sequence


def three_levels():
    sequence = two_pulses()
    sequence.declare_channel("raman", "raman_local", initial_target="a")
    sequence.add(smooth(1.1, 0.5, 0.7), "raman")
    sequence.measure("digital")
    return sequence


def chain(atoms, duration=1000, spacing=7, area=np.pi):
    register = Register({f"q{k}": (spacing * k, 0) for k in range(atoms)})
    sequence = Sequence(register, MockDevice)
    sequence.declare_channel("main", "rydberg_global")
    sequence.add(Pulse.ConstantPulse(duration, 1000 * area / duration, 0, 0), "main")
    return sequence


def endless():
    """Far more work than a test waits for."""
    return chain(20, duration=20_000, area=200)
