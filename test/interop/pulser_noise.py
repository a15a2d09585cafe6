"""Runs each config that rydkit wrote on Pulser's QuTiP backend."""

import json
import sys
import warnings

import numpy as np
import pulser
from pulser_simulation import QutipBackendV2, QutipConfig

warnings.simplefilter("ignore")
np.random.seed(1)
replies = []
for case in json.load(sys.stdin):
    sequence = pulser.Sequence.from_abstract_repr(case["sequence"])
    config = QutipConfig.from_abstract_repr(case["config"])
    replies.append(QutipBackendV2(sequence, config=config).run().to_abstract_repr())
json.dump(replies, sys.stdout)
