"""A sequence and a config as the texts that the engine reads."""

from __future__ import annotations

import inspect
import warnings
from functools import partial
from typing import Any

from pulser import NoiseModel, Sequence
from pulser.backend import EmulationConfig
from pulser.backend.abc import Backend
from pulser.exceptions.serialization import AbstractReprError
from pulser.json.abstract_repr.serializer import AbstractReprEncoder
from pulser.waveforms import CustomWaveform, Waveform

from rydkit._errors import RydkitError

_DRAWN_NOISE = {"doppler", "detuning", "register", "dmm_sigma"}
_JUMP_NOISE = {"dephasing", "relaxation", "depolarizing", "eff_noise"}


def is_drawn(noise: NoiseModel) -> bool:
    """Whether the noise changes from shot to shot."""
    return bool(noise.state_prep_error or noise.amp_sigma or _DRAWN_NOISE.intersection(noise.noise_types))


def has_jumps(noise: NoiseModel) -> bool:
    return not _JUMP_NOISE.isdisjoint(noise.noise_types)


def write_sequence(sequence: Sequence[Any], *, keeps_variables: bool = False) -> str:
    Backend.validate_sequence(sequence)
    if (sequence.is_parametrized() and not keeps_variables) or sequence.is_register_mappable():
        raise RydkitError("The sequence must be built first: give its variables to sequence.build().")
    # The engine checks it, in a fraction of the time.
    write = partial(
        sequence.to_abstract_repr, skip_validation=True, json_dumps_options={"default": _or_samples}
    )
    if all(isinstance(name, str) for name in sequence.register.qubit_ids):
        return write()
    # Ids that are numbers become texts, but the results give them back as they were.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*irreversibly converts all qubit ID")
        return write()


def _or_samples(item: Any) -> Any:
    """A waveform that Pulser cannot write down, such as a user's own, travels as its samples."""
    try:
        return AbstractReprEncoder().default(item)
    except (AbstractReprError, NotImplementedError):
        if not isinstance(item, Waveform):
            raise
        return CustomWaveform(item.samples.as_array(detach=True))


def own_settings(config: EmulationConfig[Any]) -> dict[str, Any]:
    """What a config holds beside Pulser's common options, unless it is the default of the config's class."""
    common = {*inspect.signature(EmulationConfig.__init__).parameters, "log_level", "log_file"}
    defaults = {name: given.default for name, given in inspect.signature(type(config)).parameters.items()}
    return {
        name: value
        for name, value in config._backend_options.items()
        if name not in common and value is not None and not (name in defaults and value == defaults[name])
    }
