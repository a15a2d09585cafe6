import itertools

import networkx as nx
import numpy as np
import pytest
from pulser import AnalogDevice
from pulser_simulation import QutipBackendV2

from rydkit import RydkitBackend, RydkitError, RydkitWarning, decode, encode


@pytest.mark.parametrize("backend", [RydkitBackend, QutipBackendV2])
def test_an_independent_set_comes_back_in_the_graphs_own_nodes(backend):
    graph = nx.path_graph([(2, "b"), 7, "x", (0, 0), 1.5])
    encoding = encode("mis", graph, device=AnalogDevice, seed=1)
    assert encoding.is_faithful and encoding.sequence.device.name == "AnalogDevice"
    solution = decode(encoding, backend(encoding.sequence).run())
    assert (solution.selected, solution.value, solution.is_optimal) == ([(2, "b"), "x", 1.5], 3, True)
    assert solution.document["raw"]["optimalShare"] > 0.5


def test_weights_count():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 1, "b": np.float32(3), "c": 1}, "weight")
    encoding = encode("mis", graph, seed=1)
    assert decode(encoding, RydkitBackend(encoding.sequence).run().final_bitstrings).selected == ["b"]


def test_a_qubo_is_minimised():
    matrix = np.array([[-3, 5, 0], [1, -2, 4], [0, 0, -4]])
    best = min(itertools.product([0, 1], repeat=3), key=lambda x: x @ matrix @ x)
    encoding = encode("qubo", matrix, seed=1, max_atoms=12)
    solution = decode(encoding, RydkitBackend(encoding.sequence).run())
    assert (solution.selected, solution.value) == (list(np.flatnonzero(best)), best @ matrix @ best)


def test_warnings_arrive():
    with pytest.warns(RydkitWarning, match="Edge weights do not count"):
        encode("mis", nx.Graph([(0, 1, {"weight": 2})]), seed=1)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda: encode("tsp", nx.path_graph(2)), "kind of problem"),
        (lambda: encode("mis", nx.path_graph([1, "1"])), "written alike"),
        (lambda: encode("qubo", 1j * np.eye(2)), "real matrix"),
        (lambda: encode("qubo", np.full((2, 2), np.nan)), "NaN|finite"),
        (lambda: encode("mis", nx.path_graph(2), methd="exact"), "methd"),
        (lambda: encode("mis", nx.path_graph(2), device="toaster"), "toaster"),
        (lambda: decode(encode("mis", nx.path_graph(2), seed=1), {"10101": 3}), "10101"),
    ],
)
def test_refusals(act, words):
    with pytest.raises(RydkitError, match=words):
        act()
