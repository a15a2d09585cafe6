import Graph from "graphology";
import { describe, expect, test } from "vitest";
import { DataGraph } from "../../src/graphs/data-graph.js";
import { readGraph, readProblem } from "../../src/graphs/files/read.js";
import { WRITE_FORMATS, writeGraph } from "../../src/graphs/files/write.js";
import networkx from "./fixtures/networkx.json" with { type: "json" };
import { edgesOf, idsOf, refusal } from "./helpers.js";

const EDGES = ["2-10:1.234", "2-a:1e-9", "2-é<b:0.5", "10-é<b:-2"];
const sample = () => readGraph(networkx.whole.edges).graph;

describe("files that NetworkX wrote", () => {
  test.each(Object.entries(networkx.whole))("%s", (name, text) => {
    const { graph, warnings } = readGraph(text);
    expect(idsOf(graph)).toEqual([10, "é<b", 2, "a"]);
    expect([...graph.coords.values()].join(" ")).toBe("0.5,-1.25 1e-7,3 4,0.1 7.5,2");
    expect([...graph.nodeWeights.values()]).toEqual([2, -0.5, 1, 3]);
    expect(edgesOf(graph)).toEqual(EDGES);
    expect(graph.getAttribute("name")).toBe("sample");
    expect(warnings.map(({ code }) => code)).toEqual(name === "directed" ? ["directed-edges"] : []);
  });

  test.each(Object.entries(networkx.edgesOnly))("edge list, %s", (_, text) => {
    expect(edgesOf(readGraph(text).graph)).toEqual(EDGES);
  });

  test("a matrix from numpy.savetxt", () => {
    expect(readProblem(networkx.matrix).matrix[0]).toEqual([0, -2, 1.234, 0]);
  });

  test("node-link data comes back unchanged, with tuples for ids too", () => {
    for (const text of [networkx.whole.edges, networkx.grid])
      expect(JSON.parse(writeGraph(readGraph(text).graph))).toEqual(JSON.parse(text));
    expect(sample().toNx({ edges: "links" })).toEqual(JSON.parse(networkx.whole.links));
  });
});

describe("written files read back", () => {
  const KEEPS = {
    "node-link": "ids points matrix",
    graphology: "ids points matrix",
    pyg: "points matrix",
    gexf: "ids points matrix",
    dimacs: "matrix",
    "edge-list": "edges",
    matrix: "ids matrix",
    "matrix-json": "ids matrix",
    coordinates: "ids points weights",
    "coordinates-json": "ids points weights",
  };
  const VIEWS = {
    ids: (graph) => graph.nodes(),
    points: (graph) => [...graph.coords.values()],
    matrix: (graph) => graph.toMatrix(),
    weights: (graph) => [...graph.nodeWeights.values()],
    edges: (graph) => [graph.nodes().sort(), edgesOf(graph)],
  };
  const awkward = (ids) => {
    const graph = DataGraph.fromCoordinates(new Map(ids.map((id, i) => [id, [i, 1.125 * i, -1]])));
    graph.nodeWeights = ids.map((_, i) => i + 1);
    for (let i = 2; i < ids.length; i++) graph.addEdge(ids[i - 1], ids[i], { weight: i / 3 });
    return graph;
  };
  const graphs = [
    sample(),
    awkward(["only"]),
    awkward([0, 1, 2]),
    awkward(["source", "target", "x", "y", "from", "to"]),
    awkward([
      "#a",
      "=1+1",
      "'=2",
      "a, b; c",
      'say "hi"',
      "<&>",
      "-1",
      "-x",
      "[1]",
      "{}",
      "😀",
      "1,234",
      "0.5",
      "p edge 1 2",
    ]),
  ];

  test.each(WRITE_FORMATS)("%s", (format) => {
    for (const graph of graphs) {
      const file = readGraph(writeGraph(graph, { format }));
      expect(file.format).toBe(format.replace("-json", ""));
      for (const view of KEEPS[format].split(" "))
        expect(VIEWS[view](file.graph)).toEqual(VIEWS[view](graph));
    }
  });

  test("graphology imports its format", () => {
    const theirs = Graph.from(JSON.parse(writeGraph(sample(), { format: "graphology" })));
    expect(theirs.getEdgeAttribute(10, 2, "weight")).toBe(1.234);
  });

  test("a spreadsheet gets no formula", () => {
    expect(writeGraph(awkward(["=1+1"]), { format: "coordinates" })).toBe(
      "id,x,y,z,weight\n'=1+1,0,0,-1,1\n",
    );
  });

  test("what a format cannot hold is refused", () => {
    const broken = sample().mergeNodeAttributes("a", { weight: Number.NaN });
    expect(refusal(() => writeGraph(broken)).message).toMatch(/weight of node "a"/);
    expect(refusal(() => writeGraph(awkward(["a\nb"]), { format: "edge-list" })).code).toBe("unsupported");
    expect(refusal(() => writeGraph(awkward(["a\x01"]), { format: "gexf" })).code).toBe("unsupported");
    expect(refusal(() => writeGraph(DataGraph.fromNodes([1]), { format: "coordinates" })).data.node).toBe(
      "1",
    );
  });
});

test("DIMACS keeps lone nodes and weights, through titles and capitals", () => {
  const { graph, warnings } = readGraph("My graph\nc note\n\nP EDGE 4 2\nn 2 2,5\nE\t3\t1\ne 1 2\n");
  expect([...graph.nodeWeights].join(" ")).toBe("1,1 2,2.5 3,1 4,1");
  expect(edgesOf(graph)).toEqual(["1-2", "1-3"]);
  expect(warnings).toMatchObject([{ code: "skipped-line", line: 1 }]);
});

const graphml = (body, keys = "") => `<graphml>${keys}\n<graph>\n${body}</graph></graphml>`;

test("GraphML applies defaults, and takes edges before their nodes", () => {
  const keys =
    '<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>2</default></key><key id="p" attr.name="pos"/>';
  const { graph } = readGraph(
    graphml(
      '<edge source="a" target="b"/><node id="a"><data key="p">(1, 2.5)</data></node><node id="b"/>',
      keys,
    ),
  );
  expect(edgesOf(graph)).toEqual(["a-b:2"]);
  expect(graph.coords.get("a")).toEqual([1, 2.5]);
});

test.each([
  ["p edge 3 3\ne 1 2\n", 1, 10, /cut short/],
  ["p edge 3 1\ne 1 4\n", 2, 5, /outside 1 to 3/],
  ["p edge 3 1\ne 1\n", 2, 4, /end of the line/],
  ["p cnf 3 1\n1 -2 0\n", 1, 1, /only "p edge"/],
  ["e 1 2\ne 2 3\ne 3 4\ne 1 4\n", 1, 1, /"p edge NODES EDGES" must come before/],
  [
    '{"nodes": [{"id": 1}],\n"links": [{"source": 1, "target": 2}]}',
    2,
    11,
    /"2", which is not among the nodes/,
  ],
  ['{"nodes": [{"id": 1},\n{"id": "1"}]}', 2, 1, /listed twice/],
  ['{"nodes": [{"id": 1, "pos": [1]}]}', 1, 12, /pos must be/],
  ['{"nodes": [{"name": "a"}, {"id": "__proto__"}]}', 1, 27, /reserves/],
  ['{"nodes": [],\n"adjacency": [[]]}', 2, 14, /"adjacency" where "edges"/],
  ['{"nodes": [], "Edges": {"a": ["b"]}}', 1, 24, /"Edges" where "edges"/],
  ['{"edge_index": [[0, 1], [1, -1]]}', 1, 29, /node's position/],
  [graphml('<node id="a">'), 3, 14, /not valid XML/],
  [graphml('<node id="a"><data key="k">1</data></node>'), 3, 14, /"k" is not declared/],
  [graphml("<hyperedge/>"), 3, 1, /hyperedges/],
  ['<!DOCTYPE g [<!ENTITY e "text">]>\n<graphml>&e;</graphml>', 2, 10, /entity/],
  ["<html></html>", 1, 1, /found <html>/],
])("%j is refused at line %i, column %i", (text, line, column, message) => {
  const error = refusal(() => readProblem(text));
  expect(error.message).toMatch(message);
  expect(error.data).toMatchObject({ line, column });
});

test.each([
  ["Matrix Market", "%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n1 2 5\n"],
  ["adjacency list", "0: 1 2\n1: 0 2\n2: 0 1\n"],
  ["DOT", "graph G {\n a -- b\n}\n"],
])("%s is named, not read as edges", (name, text) => {
  expect(refusal(() => readProblem(text))).toMatchObject({
    code: "unsupported",
    message: expect.stringContaining(name),
  });
});

test.each([
  ["bytes", () => new Uint8Array(2 ** 26 + 1)],
  ["lines", () => "0 1\n".repeat(3_000_002)],
  ["cells", () => `${"1,".repeat(1e5)}\n`.repeat(171)],
  ["nodes", () => "p edge 1000001 0\n"],
  ["nodes", () => '{"edge_index": [[0], [1e12]]}'],
  ["nests", () => "[".repeat(1e5)],
  ["nests", () => "<a>".repeat(1e5)],
])("too many %s are refused", (word, make) => {
  expect(refusal(() => readProblem(make()))).toMatchObject({
    code: "limit-exceeded",
    message: expect.stringContaining(word),
  });
});

test("two ids that differ only in how an accent is stored get a warning that shows it", () => {
  const { graph, warnings } = readGraph("source,target\nZo\u00eb,a\nZoe\u0308,b\n");
  expect(graph.order).toBe(4);
  expect(warnings).toMatchObject([{ line: 3, message: expect.stringContaining('"Zoe\\u0308"') }]);
});
