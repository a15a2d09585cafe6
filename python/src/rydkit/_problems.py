"""From a problem to a sequence, and from its shots back to an answer."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from pulser import Sequence
from pulser.backend import Results
from pulser.devices._device_datacls import BaseDevice

from rydkit._calls import call, in_camel_case
from rydkit._engine import OnProgress, without_none
from rydkit._errors import RydkitError
from rydkit._frames import Binary, to_json
from rydkit._state import fresh_seed


@dataclass(frozen=True)
class Encoding:
    """A problem as a sequence for a device.

    Attributes:
        sequence: Ready for any of Pulser's backends.
        nodes: The graph's nodes, or the matrix's rows as 0, 1, 2, …
        is_exact: Whether every heaviest independent set of the atoms decodes to an optimum.
        is_faithful: Whether the device's real interactions stand for the problem. If not, a warning says why.
        document: The JSON of `rydkit/encoding`, which the command line reads too.
    """

    sequence: Sequence[Any] = field(repr=False)
    nodes: list[Any]
    is_exact: bool
    is_faithful: bool
    document: dict[str, Any] = field(repr=False)


@dataclass(frozen=True)
class Solution:
    """The best answer among the shots, after repair.

    Attributes:
        selected: The nodes in the set or on one side of the cut, or the variables that are 1.
        value: The size or weight of the set or the cut, or xᵀQx.
        is_optimal: None where the optimum is not known.
        document: The JSON of `rydkit/solution`, with the raw shots' scores and the classical baselines.
    """

    selected: list[Any]
    value: float
    is_optimal: bool | None
    document: dict[str, Any] = field(repr=False)


def encode(
    kind: Literal["mis", "qubo", "max-cut"],
    problem: Any,
    *,
    device: BaseDevice | str | None = None,
    seed: int | None = None,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> Encoding:
    """Lays a problem out as one register with a sweep, and runs nothing.

    Args:
        kind: The kind of problem.
        problem: A NetworkX graph, whose `weight`s and `pos` are used, or for "qubo" a matrix.
        device: Pulser's, or the name of one of rydkit's.
        seed: Fixes the layout. Default: one from NumPy's global generator.
        on_progress: Is called with the fraction done.
        **options: Those of `encode` in TypeScript, in snake_case, such as `method="exact"`.
    """
    nodes, written = write_problem(problem)
    settings = in_camel_case(options | {"seed": fresh_seed() if seed is None else seed})
    document = call("encode", on_progress, kind=kind, problem=written, device=device, options=settings)[
        "encoding"
    ]
    sequence = Sequence.from_abstract_repr(json.dumps(document["sequence"]))
    return Encoding(sequence, nodes, document["isExact"], document["isFaithful"], document)


def decode(encoding: Encoding, shots: Results | Mapping[str, int]) -> Solution:
    """Turns the results of any backend, or counts by bitstring, into a checked answer."""
    counts, atoms = shots, None
    if isinstance(shots, Results):
        counts, atoms = shots.final_bitstrings, [str(atom) for atom in shots.atom_order]
    document = call("decode", None, encoding=encoding.document, counts=counts, atoms=atoms)
    by_id = dict(zip(document["ids"], encoding.nodes, strict=True))
    selected = [by_id[name] for name in document["selected"]]
    return Solution(selected, float(document["value"]), document["isOptimal"], document)


def write_problem(problem: Any) -> tuple[list[Any], Any]:
    """Its nodes, and what the engine reads."""
    return _write_graph(problem) if hasattr(problem, "edges") else _write_matrix(problem)


def _write_graph(graph: Any) -> tuple[list[Any], str]:
    names = {node: str(node) for node in graph.nodes}
    if len(set(names.values())) < len(names):
        raise RydkitError("Two nodes of the graph are written alike. Relabel them.")
    nodes = [
        without_none({"id": names[node], "weight": data.get("weight"), "pos": data.get("pos")})
        for node, data in graph.nodes(data=True)
    ]
    edges = [
        without_none({"source": names[u], "target": names[v], "weight": weight})
        for u, v, weight in graph.edges(data="weight")
    ]
    objective = without_none({name: graph.graph.get(name) for name in ("offset", "vartype")})
    return list(names), to_json(
        {"directed": graph.is_directed(), "graph": objective, "nodes": nodes, "edges": edges}
    )


def _write_matrix(matrix: Any) -> tuple[list[Any], list[Binary]]:
    rows = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    if rows.ndim != 2 or rows.dtype.kind not in "biuf":
        raise RydkitError(
            f"Expected a NetworkX graph or a real matrix, not {rows.dtype} of the shape {rows.shape}."
        )
    return list(range(len(rows))), [Binary(row) for row in rows]
