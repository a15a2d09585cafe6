"""Records emu-mps's DMRG on a shaken chain with a detuning for each atom.

Usage: mps_levels.py > test/emulators/mps/fixtures/emu-mps-levels.json. Needs emu-mps, at 2.10 or later.
"""

import json
import logging
from importlib.metadata import version

import numpy as np
import torch
from emu_mps import Energy, MPSBackend, MPSConfig, Occupation, Solver
from pulser import MockDevice, Pulse, Register, Sequence
from pulser.waveforms import ConstantWaveform

torch.set_num_threads(1)

COUNT = 16
# Duration in ns, Rabi frequency and detuning in rad/µs, and phase.
PULSE = (20, 11, 9, 0.9)
MAP_DETUNING = -5

random = np.random.default_rng(3)
points = (np.array([(7.2 * site, 0) for site in range(COUNT)]) + random.uniform(-0.3, 0.3, (COUNT, 2))).round(2)
weights = random.uniform(0, 1, COUNT).round(2)
register = Register({f"q{k}": point for k, point in enumerate(points)})
sequence = Sequence(register, MockDevice)
sequence.declare_channel("drive", "rydberg_global")
sequence.config_detuning_map(register.define_detuning_map({f"q{k}": w for k, w in enumerate(weights)}), "dmm_0")
sequence.add_dmm_detuning(ConstantWaveform(PULSE[0], MAP_DETUNING), "dmm_0")
sequence.add(Pulse.ConstantPulse(*PULSE), "drive", "no-delay")
observables = [kind(evaluation_times=[1.0]) for kind in (Energy, Occupation)]
config = MPSConfig(solver=Solver.DMRG, dt=PULSE[0], observables=observables, log_level=logging.ERROR)
results = MPSBackend(sequence, config=config).run()
recording = {
    "emuMps": version("emu-mps"),
    "pulse": PULSE,
    "mapDetuning": MAP_DETUNING,
    "points": points.tolist(),
    "weights": weights.tolist(),
    "energy": float(results.energy[-1]),
    "occupation": results.occupation[-1].real.numpy().round(7).tolist(),
}
print(json.dumps(recording))
