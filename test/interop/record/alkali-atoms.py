"""Prints test/physics/atoms/fixtures/arc.json. Needs bench/peers/requirements-rydiqule.txt.

Frequencies are in rad/µs, times in µs and dipoles in e·a₀.
"""

import json
from math import pi

import arc
import numpy as np
from scipy.constants import physical_constants


def rounded(value):
    return float(f"{value:.10g}")


def converged_radial(atom, a, b):
    """ARC's integral has an error of first order in its step, 0.1% from a low state; this removes it."""

    def at(step):
        hartree = physical_constants["Hartree energy in eV"][0]
        (r, first), (_, second) = (
            atom.radialWavefunction(
                l, 0.5, j, atom.getEnergy(n, l, j) / hartree, atom.alphaC ** (1 / 3), 2 * n * (n + 15), step
            )
            for n, l, j in (a, b)
        )
        return abs(np.trapezoid(first * second[: len(r)] * r, r))

    return rounded(2 * at(0.0005) - at(0.001))


def transitions(ground):
    yield (ground, 0, 0.5, 0.5), (ground, 1, 0.5, -0.5)
    yield (ground, 0, 0.5, 0.5), (ground, 1, 1.5, 1.5)
    yield (ground, 0, 0.5, 0.5), (ground + 1, 1, 1.5, 0.5)
    yield (ground, 1, 1.5, 0.5), (ground + 1, 0, 0.5, 0.5)
    for n in (20, 47, 90):
        yield (n, 0, 0.5, 0.5), (n, 1, 1.5, 1.5)
        yield (n, 0, 0.5, 0.5), (n - 1, 1, 0.5, 0.5)
        yield (n, 2, 2.5, 0.5), (n + 1, 1, 1.5, 0.5)
        yield (n, 2, 1.5, -1.5), (n + 3, 1, 1.5, -0.5)
        yield (n, 2, 2.5, 1.5), (n - 2, 3, 2.5, 0.5)
        yield (n, 3, 3.5, 2.5), (n, 4, 4.5, 2.5)
        yield (n, 4, 4.5, 0.5), (n, 5, 5.5, 0.5)
    yield (30, 12, 12.5, 3.5), (31, 13, 13.5, 4.5)
    yield (50, 49, 49.5, 49.5), (51, 50, 50.5, 50.5)
    yield (150, 2, 2.5, 0.5), (149, 3, 3.5, 0.5)


def low_dipoles(ground):
    if ground == 5:
        return [((6, 1, 0.5), (6, 2, 1.5)), ((7, 1, 1.5), (4, 2, 2.5)), ((8, 0, 0.5), (6, 1, 1.5))]
    return [((7, 1, 1.5), (5, 2, 2.5)), ((7, 0, 0.5), (8, 1, 0.5)), ((6, 2, 2.5), (4, 3, 3.5))]


def hyperfine(atom):
    n, top = atom.groundStateN, atom.I + 0.5
    for j, f, mf, q in [(1.5, top + 1, top, 1), (1.5, top, 1, 0), (1.5, top - 1, 1, -1), (0.5, top - 1, 0, 0)]:
        yield {
            "from": {"n": n, "l": 0, "j": 0.5, "f": top, "mf": mf},
            "to": {"n": n, "l": 1, "j": j, "f": f, "mf": mf + q},
            "shift": rounded(2e-6 * pi * atom.getHFSEnergyShift(j, f, *atom.getHFSCoefficients(n, 1, j))),
            "dipole": rounded(abs(atom.getDipoleMatrixElementHFS(n, 0, 0.5, top, mf, n, 1, j, f, mf + q, q))),
        }


record = {}
for name, atom in {"Rb85": arc.Rubidium85(), "Rb87": arc.Rubidium87(), "Cs": arc.Caesium()}.items():
    ground = atom.groundStateN
    pairs = list(transitions(ground))[:: 3 if name == "Rb87" else 1]
    states = [(ground, 1, 0.5), (ground, 1, 1.5), (30, 0, 0.5), (48, 1, 1.5), (47, 2, 2.5), (35, 3, 3.5)]
    record[name] = {
        "transitions": [
            {
                "from": a,
                "to": b,
                "frequency": rounded(2e-6 * pi * atom.getTransitionFrequency(*a[:3], *b[:3])),
                "dipole": rounded(abs(atom.getDipoleMatrixElement(*a, *b, round(b[3] - a[3])))),
            }
            for a, b in pairs
        ],
        "excitations": [
            {
                "from": a,
                "to": b,
                "frequency": rounded(2e-6 * pi * atom.getTransitionFrequency(*a, *b)),
                "radial": rounded(abs(atom.getRadialMatrixElement(*a, *b))),
                "converged": converged_radial(atom, a, b),
            }
            for a, b in [((ground, 1, 1.5), (47, 2, 2.5)), ((ground, 1, 0.5), (70, 0, 0.5))]
        ],
        "lifetimes": [
            {
                "state": state,
                "cold": rounded(1e6 * atom.getStateLifetime(*state)),
                "at300K": rounded(1e6 * atom.getStateLifetime(*state, 300, state[0] + 30)),
            }
            for state in (states[:3] if name == "Rb87" else states)
        ],
        "lowDipoles": [
            {"from": a, "to": b, "radial": rounded(abs(atom.getRadialMatrixElement(*a, *b)))}
            for a, b in low_dipoles(ground)
        ],
        "lowLifetimes": [
            {"state": state, "cold": rounded(1e6 * atom.getStateLifetime(*state))}
            for state in [(7, 1, 0.5), (7, 1, 1.5), (8, 0, 0.5), (6, 2, 2.5)]
        ],
        "hyperfine": list(hyperfine(atom)),
        "densities": [[kelvin, rounded(atom.getNumberDensity(kelvin))] for kelvin in (280, 300, 330, 400)],
    }
print(json.dumps(record, separators=(",", ":")))
