"""rydkit's emulator as a backend for Pulser and QoolQit."""

from rydkit._backend import RydkitBackend
from rydkit._config import RydkitConfig
from rydkit._errors import RydkitError, RydkitWarning
from rydkit._gradient import Gradient, gradient
from rydkit._levels import EnergyLevels, MinimumGap, energy_levels, minimum_gap
from rydkit._operator import RydkitOperator
from rydkit._problems import Encoding, Solution, decode, encode
from rydkit._results import RydkitResults
from rydkit._state import RydkitState

__all__ = [
    "Encoding",
    "EnergyLevels",
    "Gradient",
    "MinimumGap",
    "RydkitBackend",
    "RydkitConfig",
    "RydkitError",
    "RydkitOperator",
    "RydkitResults",
    "RydkitState",
    "RydkitWarning",
    "Solution",
    "decode",
    "encode",
    "energy_levels",
    "gradient",
    "minimum_gap",
]
