"""Runs one request of bench/emulators on Pulser's QuTiP backend, on emu-sv, or on our Python package."""

import json
import logging
import sys
import warnings
from pathlib import Path

import numpy as np
from pulser import NoiseModel, Sequence
from pulser.backend import BitStrings, Occupation, StateResult
from timing import time_runs

warnings.simplefilter("ignore")
request = json.load(sys.stdin)
reply, sys.stdout = sys.stdout, sys.stderr
is_qutip = request["backend"] == "qutip"
is_ours = request["backend"] == "rydkit-python"
options = request.get("peerOptions", {})
if is_qutip:
    from pulser_simulation import QutipBackendV2 as Backend
    from pulser_simulation import QutipConfig as Config
elif is_ours:
    sys.path.insert(0, str(Path(__file__).parents[2] / "python" / "src"))
    from rydkit import RydkitBackend as Backend
    from rydkit import RydkitConfig as Config
else:
    from emu_sv import SVBackend as Backend
    from emu_sv import SVConfig as Config

    options |= {"gpu": False, "log_level": logging.ERROR}

sequence = Sequence.from_abstract_repr(json.dumps(request["sequence"]))
if "noise" in request:
    options["noise_model"] = NoiseModel.from_abstract_repr(json.dumps(request["noise"]))
if "trajectories" in request:
    options["n_trajectories"] = request["trajectories"]
is_averaged = "trajectories" in request


def run():
    observables = [BitStrings(num_shots=1000), Occupation() if is_averaged else StateResult()]
    return Backend(sequence, config=Config(observables=observables, **options)).run()


results, timing = time_runs(run)
if is_averaged:
    values = np.array([float(value) for value in results.occupation[-1]])
else:
    state = results.state[-1]
    data = np.squeeze(state.to_qobj().full() if is_qutip or is_ours else state.data.numpy())
    values = np.abs(data) ** 2 if data.ndim == 1 else np.diag(data).real
    values = values / values.sum()
    # Pulser's order has the Rydberg level first.
    values = values[::-1] if is_qutip or is_ours else values
json.dump({**timing, "values": values.tolist()}, reply)
