"""Times one run of emu-mps, with its default settings, on the request that bench/mps writes to standard input."""

import json
import logging
import os
import sys
import threading
import time
import warnings

from emu_mps import BitStrings, Energy, MPSBackend, MPSConfig, Occupation, Solver
from pulser import Sequence

warnings.simplefilter("ignore")
request = json.load(sys.stdin)
sequence = Sequence.from_abstract_repr(json.dumps(request["sequence"]))
reply, sys.stdout = sys.stdout, sys.stderr


def finish(**values):
    print(json.dumps({"seconds": time.perf_counter() - start, **values}), file=reply, flush=True)
    os._exit(0)


start = time.perf_counter()
limit = threading.Timer(request["limitSeconds"], finish)
limit.daemon = True
limit.start()
solver = Solver(request["solver"])
other = Energy(evaluation_times=[1.0]) if solver == Solver.DMRG else BitStrings(num_shots=1000, evaluation_times=[1.0])
observables = [other, Occupation(evaluation_times=[1.0])]
config = MPSConfig(solver=solver, observables=observables, num_gpus_to_use=0, log_level=logging.ERROR)
results = MPSBackend(sequence, config=config).run()
energy = {"energy": float(results.energy[-1])} if solver == Solver.DMRG else {}
finish(occupation=[float(value) for value in results.occupation[-1]], **energy)
