"""The summed final occupation of a parametrized sequence, and its gradient by emu-sv's autograd."""

import json
import logging
import resource
import sys
import time

import pulser
import torch
from emu_sv import Occupation, SVBackend, SVConfig

text = sys.stdin.read()
sequence = pulser.Sequence.from_abstract_repr(text)
variables = {
    name: torch.tensor(variable["value"], dtype=torch.float64, requires_grad=True)
    for name, variable in json.loads(text)["variables"].items()
}
config = SVConfig(observables=[Occupation(evaluation_times=[1.0])], log_level=logging.ERROR, gpu=False)
start = time.perf_counter()
SVBackend(sequence.build(**variables), config=config).run().occupation[-1].sum().backward()
reply = {
    "seconds": time.perf_counter() - start,
    "peakBytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    "slopes": [slope for tensor in variables.values() for slope in tensor.grad.tolist()],
}
json.dump(reply, sys.stdout)
