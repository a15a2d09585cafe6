"""Writes sample graphs with NetworkX, or reads the files that it is given.

`echo {} | python graph_files.py` prints test/graphs/fixtures/networkx.json.
"""

import io
import json
import sys

import networkx as nx
import numpy as np


def sample():
    graph = nx.Graph(name="sample")
    for node, x, y, weight in [(10, 0.5, -1.25, 2.0), ("é<b", 1e-7, 3.0, -0.5), (2, 4.0, 0.1, 1.0), ("a", 7.5, 2.0, 3.0)]:
        graph.add_node(node, x=x, y=y, weight=weight)
    graph.add_weighted_edges_from([(2, 10, 1.234), ("é<b", 10, -2.0), ("a", 2, 1e-9), ("é<b", 2, 0.5)])
    return graph


def written(write, data, **options):
    file = io.BytesIO()
    write(data, file, **options)
    return file.getvalue().decode()


def write_all():
    graph = sample()
    with_pos, with_viz = nx.Graph(graph), nx.Graph(graph)
    for node in graph:
        data = with_pos.nodes[node]
        data["pos"] = (data.pop("x"), data.pop("y"))
        data = with_viz.nodes[node]
        data["viz"] = {"position": {"x": data.pop("x"), "y": data.pop("y"), "z": 0.0}}
    return {
        "whole": {
            "links": json.dumps(nx.node_link_data(with_pos, edges="links")),
            "edges": json.dumps(nx.node_link_data(with_pos, edges="edges")),
            "directed": json.dumps(nx.node_link_data(with_pos.to_directed(), edges="edges")),
            "multigraph": json.dumps(nx.node_link_data(nx.MultiGraph(with_pos), edges="edges")),
            "graphml": written(nx.write_graphml_xml, graph),
            "graphml with named keys": written(nx.write_graphml_xml, graph, encoding="ascii", named_key_ids=True),
            "gml": written(nx.write_gml, graph),
            "gml with pos": written(nx.write_gml, with_pos),
            "gexf": written(nx.write_gexf, graph),
            "gexf with viz": written(nx.write_gexf, with_viz),
            "gexf 1.1": written(nx.write_gexf, with_viz, version="1.1draft"),
        },
        "edgesOnly": {
            "dicts": written(nx.write_edgelist, graph),
            "dicts after commas": written(nx.write_edgelist, graph, delimiter=","),
            "weighted": written(nx.write_weighted_edgelist, graph),
            "weighted with tabs": written(nx.write_weighted_edgelist, graph, delimiter="\t"),
        },
        "matrix": written(lambda data, file: np.savetxt(file, data), nx.to_numpy_array(graph)),
        "grid": json.dumps(nx.node_link_data(nx.grid_2d_graph(2, 2), edges="edges")),
    }


def read(kind, text):
    if kind == "node-link":
        graph = nx.node_link_graph(json.loads(text))
    else:
        graph = {"gexf": nx.read_gexf, "edge-list": nx.read_weighted_edgelist}[kind](io.BytesIO(text.encode()))
    return {"directed": graph.is_directed(), "nodes": list(graph.nodes(data=True)), "edges": list(graph.edges(data="weight"))}


request = json.load(sys.stdin.buffer)
print(json.dumps([read(*file) for file in request["read"]] if "read" in request else write_all()))
