"""Loads sequence documents with Pulser, and replies with their timing and samples, or with its refusal."""

import base64
import json
import sys
import warnings

import numpy as np
from pulser import Sequence
from pulser.sampler import sample

warnings.simplefilter("ignore")


def pack(values):
    return base64.b64encode(np.asarray(values, dtype="<f8").tobytes()).decode()


def felt_by_atoms(samples, atoms):
    """Each atom's summed amplitude and detuning in each basis, as Pulser's emulator receives them."""
    nested = samples.to_nested_dict()
    felt = {}
    for basis in {*nested["Global"], *nested["Local"]}:
        for atom in atoms:
            parts = [nested["Global"].get(basis), nested["Local"].get(basis, {}).get(atom)]
            for key in ("amp", "det"):
                total = sum((np.asarray(part[key]) for part in parts if part), np.zeros(samples.max_duration))
                felt[f"{basis} {atom} {key}"] = pack(total)
    return felt


def describe(sequence, modulation):
    duration = sequence.get_duration(include_fall_time=modulation)
    if duration == 0:
        return {"duration": 0}
    samples = sample(sequence, modulation=modulation, extended_duration=duration)
    channels = {
        name: {"amplitude": pack(channel.amp), "detuning": pack(channel.det), "phase": pack(channel.phase),
               "noiseSlots": [time for slot in channel.slots for time in (slot.ti, min(slot.tf, duration))]}
        for name, channel in samples.channel_samples.items()
    }
    return {"duration": duration, "channels": channels, "felt": felt_by_atoms(samples, sequence.register.qubit_ids)}


def answer(request):
    try:
        loaded = Sequence.from_abstract_repr(json.dumps(request["document"]))
        sequence = loaded.build(**request["values"]) if request["values"] else loaded
    except Exception as error:
        return {"refusal": f"{type(error).__name__}: {error}"[:400]}
    if request.get("loadOnly"):
        return {}
    atoms = sequence.register.qubit_ids
    return {
        "rewritten": json.loads(sequence.to_abstract_repr(skip_validation=True)),
        "starts": {name: [slot.ti for slot in channel.slots] for name, channel in sample(sequence).channel_samples.items()},
        "ends": {name: sequence.get_duration(name) for name in sequence.declared_channels},
        "references": {
            basis: [float(sequence.current_phase_ref(atom, basis)) for atom in atoms]
            for basis in sequence.get_addressed_bases()
        },
        "plain": describe(sequence, False),
        "modulated": describe(sequence, True),
    }


if __name__ == "__main__":
    json.dump([answer(request) for request in json.load(sys.stdin)], sys.stdout, default=int)
