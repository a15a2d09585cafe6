import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readGraph, readProblem, readProblemWithin } from "../../src/graphs/files/read.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { edgesOf, idsOf, refusal } from "./helpers.js";

const file = scratchFiles();
const codes = (source) => readProblem(source).warnings.map(({ code }) => code);
const lines = (rows, separator = " ") => `${rows.map((row) => [row].flat().join(separator)).join("\n")}\n`;

/** The cost that a file gives to values of its variables, in the order of their ids. */
function costIn(text, values, format?) {
  const file = readProblem(text, { format });
  if (file.kind === "matrix")
    return file.matrix
      .flatMap((row, i) => row.map((q, j) => q * values[i] * values[j]))
      .reduce((a, b) => a + b);
  const at = (node) => values[file.graph.nodes().indexOf(node)];
  const terms = [
    ...file.graph.mapNodes((node, { weight = 0 }) => weight * at(node)),
    ...file.graph.mapEdges((_, { weight }, u, v) => weight * at(u) * at(v)),
  ];
  return terms.reduce((a, b) => a + b, file.graph.getAttribute("offset") ?? 0);
}

describe("QUBO and Ising files", () => {
  test("one problem costs the same in every convention", () => {
    const value = fc.integer({ min: 1, max: 40 }).map((k) => (k - 20.5) / 2);
    const of = (item, count) => fc.array(item, { minLength: count, maxLength: count });
    const pairs = [
      [0, 1],
      [0, 3],
      [1, 2],
      [2, 4],
    ];
    const check = (h, couplings, offset, x) => {
      const diagonal = (from = 0) => h.map((v, i) => [i + from, i + from, v]);
      const upper = (share, from = 0) => pairs.map(([i, j], k) => [i + from, j + from, share * couplings[k]]);
      const lower = (share) => upper(share).map(([i, j, v]) => [j, i, v]);
      const dense = h.map((_, i) =>
        h.map((v, j) => (i === j ? v : (upper(1).find(([a, b]) => a === i && b === j)?.[2] ?? 0))),
      );
      const cost = (y) =>
        [...diagonal().map(([i, , v]) => v * y[i]), ...upper(1).map(([i, j, v]) => v * y[i] * y[j])].reduce(
          (a, b) => a + b,
        );
      const files = [
        lines([`c offset ${offset}`, "p qubo 0 5 5 4", ...diagonal(), "c couplers", ...upper(1)]),
        lines([`# ObjectiveOffset ${offset}`, "5 9", ...diagonal(1), ...upper(0.5, 1)]),
        lines(["# vartype=BINARY", `# offset=${offset}`, ...lower(0.25), ...diagonal(), ...upper(0.75)]),
        lines([`# offset: ${offset}`, "row,col,value", ...upper(0.5), ...diagonal(), ...lower(0.5)], ","),
        lines([`% Offset = ${offset}`, ...diagonal(), ...upper(0.25), ...lower(0.75)], "\t"),
        lines([`# offset ${offset}`, ...dense], ";"),
        JSON.stringify({ matrix: dense, offset }),
      ];
      for (const text of files) expect(costIn(text, x), text).toBeCloseTo(cost(x) + offset, 12);
      expect(costIn(lines([...diagonal(), ...upper(0.5), ...lower(0.5)]), x)).toBeCloseTo(cost(x), 12);
      expect(costIn(lines(["5 9", ...diagonal(1), ...upper(0.5, 1)]), x, "qs")).toBeCloseTo(cost(x), 12);
      const spins = x.map((bit) => 2 * bit - 1);
      for (const rows of [[...diagonal(), ...upper(1)], dense]) {
        const text = lines(["# vartype=SPIN", ...rows]);
        expect(readGraph(text).graph.getAttribute("vartype")).toBe("SPIN");
        expect(costIn(text, spins)).toBeCloseTo(cost(spins), 12);
      }
    };
    fc.assert(fc.property(of(value, 5), of(value, 4), value, of(fc.nat(1), 5), check), {
      seed: 1,
      numRuns: 20,
    });
  });

  test("symmetric triples are the matrix that they list", () => {
    expect(readProblem("row,col,value\n1,0,2\n0,1,2\n0,0,-3\n")).toEqual(
      readProblem('{"labels": [0, 1], "matrix": [[-3, 2], [2, 0]]}'),
    );
  });

  test.each(["value,col,row\n2,0,1\n2,1,0\n-3,0,0\n", "i,j,w\n-,-,-\n1E+00,0,2\n0,１,2\n0E+00,0,-3\n"])(
    "%j lists the same entries",
    (text) => expect(readProblem(text).matrix.flat()).toEqual([-3, 2, 2, 0]),
  );

  test("the command answers in the file's terms", async () => {
    const path = file("pair.qs", "2 3\n1 1 -3\n1 2 1.5\n2 2 -2\n");
    const solve = async (name, stdin) =>
      (await rydkit(["solve", "qubo", name, "--seed", "1"], { stdin })).stdout;
    expect(await solve(path)).toMatch(/Selected: 1\nValue: -3 \(optimal/);
    expect(await solve("-", "# vartype=SPIN\n# offset=2\n4 4 1\n7 7 -0.5\n")).toMatch(
      /Spins: 4=-1 7=\+1\nValue: 0.5 .*offset of 2/,
    );
    expect(await solve("-", "x,y\n-1,0\n0,2\n")).toMatch(/Selected: x\nValue: -1/);
  });
});

describe("METIS", () => {
  test("any graph reads back, with or without weights", () => {
    const edge = fc
      .tuple(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 7 }))
      .filter(([u, v]) => u < v);
    const graphs = fc.uniqueArray(edge, { minLength: 1, selector: String });
    const check = (edges, fmt) => {
      const [ofNodes, ofEdges] = [fmt.at(-2) === "1", fmt.at(-1) === "1"];
      const rows = [1, 2, 3, 4, 5, 6, 7].map((node) => [
        ...(ofNodes ? [node + 1] : []),
        ...edges
          .filter((ends) => ends.includes(node))
          .flatMap(([u, v]) => [u + v - node, ...(ofEdges ? [u * v] : [])]),
      ]);
      const { graph, format, warnings } = readGraph(
        lines(["% a graph", [7, edges.length, fmt], ...rows]).trimEnd(),
      );
      expect([format, warnings, idsOf(graph)]).toEqual(["metis", [], [1, 2, 3, 4, 5, 6, 7]]);
      expect(edgesOf(graph).sort()).toEqual(
        edges.map(([u, v]) => `${u}-${v}${ofEdges ? `:${u * v}` : ""}`).sort(),
      );
      expect(graph.getNodeAttribute(3, "weight")).toBe(ofNodes ? 4 : undefined);
    };
    fc.assert(fc.property(graphs, fc.constantFrom("", "0", "1", "10", "011"), check), {
      seed: 1,
      numRuns: 100,
    });
  });

  test("a ring is not a list of edges, nor the other way round", () => {
    expect(edgesOf(readGraph("4 4\n2 4\n1 3\n2 4\n1 3\n").graph)).toEqual(["1-2", "1-4", "2-3", "3-4"]);
    expect(readProblem("4 3\n1 2\n2 3\n3 4\n").format).toBe("edge-list");
  });
});

test("GML has its labels, weights and positions", () => {
  const text = `Creator "someone" # a note
graph
[
  directed 0
  edge [ source 7 target 3 weight 1.5E0 ]
  node [ id 3 label "Zo&#235; [&quot;1&quot;]" weight 2 pos 0.5 pos -1 ]
  node [ id 7 label "4" weight 1 graphics [ x 3 y 4 w 30 ] ]
]`;
  const { graph, format, warnings } = readGraph(text);
  expect([format, warnings, idsOf(graph)]).toEqual(["gml", [], ['Zoë ["1"]', 4]]);
  expect([...graph.coords.values()].flat()).toEqual([0.5, -1, 3, 4]);
  expect([...graph.nodeWeights.values(), graph.edgeWeights.get(4, 'Zoë ["1"]')]).toEqual([2, 1, 1.5]);
  expect(idsOf(readGraph('graph [ node [ id 5 label "a" ] node [ id 2 label "a" ] ]').graph)).toEqual([5, 2]);
});

test("hexadecimal floats are numbers", () => {
  const text = `<graphml><key id="p" for="node" attr.name="pos" attr.type="vector_float"/>
<key id="w" for="node" attr.name="weight" attr.type="float"/><graph><node id="a">
<data key="p">-0x1.4p+2, 0x0p+0</data><data key="w">0x1.999999999999ap-4</data></node></graph></graphml>`;
  expect(readGraph(text).graph.getNodeAttributes("a")).toEqual({ x: -5, y: 0, weight: 0.1 });
});

test.each([
  ["from,to\n#a,#b\n#c,d\nd,#a\ne,d\n", "#a-#b #a-d #c-d d-e"],
  ["#a #b\n#b #c\n#c #d\n", "#a-#b #b-#c #c-#d"],
  ["from;to\n%a;b\n%c;d\n", "%a-b %c-d"],
  ["from,to\nx,Team # 1\nx,Team # 2\n", "Team # 1-x Team # 2-x"],
  ['from,to\n#a,"b, c"\nd,#a\nd,e\n', "#a-b, c #a-d d-e"],
  ["#source,target\na,b\nb,c # note\n", "a-b b-c"],
])("the marked names of %j are told from comments", (text, edges) => {
  expect(edgesOf(readGraph(text).graph).join(" ")).toBe(edges);
  expect(codes(text)).toEqual([]);
});

test.each([
  ["w,x,y,z\n-3,2,0,0\n2,-4,1,0\n0,1,-3,2\n0,0,2,-3\n", "w,x,y,z", "guessed-layout"],
  ["u,v,w\n-3,2,0\n0,-4,1\n1,0,-3\n", "u,v,w", "guessed-layout"],
  [",a,b,Remarks\na,-3,2,checked\nb,2,1,\n", "a,b", "ignored-data"],
  ["name,kind,a,b\na,big,-3,2\nb,small,2,1\n", "a,b", "ignored-data"],
  [",a,b\na,-3,2\nb,2,1\nTotal,-1,3\n", "a,b", "skipped-line"],
  [",a,b,Sum\na,-3,2,-1\nb,2,1,3\nSum,-1,3,2\n", "a,b", "skipped-line"],
])("%j is a matrix of %s", (text, labels, code) => {
  const file = readProblem(text);
  expect([String(file.labels), file.matrix[0].slice(0, 2)]).toEqual([labels, [-3, 2]]);
  expect(codes(text)).toContain(code);
});

test.each([",µm,µm,-", "-,[um],[um],kg", "unit,um,um,1"])(
  "the units %j leave the columns as named",
  (units) => {
    const { graph, warnings } = readGraph(`id,x,y,weight\n${units}\na,0,1,2\nb,3,4,5\nc,6,7,8\n`);
    expect(graph.getNodeAttributes("a")).toEqual({ x: 0, y: 1, weight: 2 });
    expect(warnings).toMatchObject([{ code: "skipped-line", line: 2 }]);
  },
);

test.each([
  ["from,to\na,b\n#b,c\nc,d\n", /skipped as a comment/],
  ["#a,b\nb,c\nc,d\n", /skipped as a comment/],
  ["from,to\nNew York,b\nNew\u00a0York,c\n", /"New\\u\{a0\}York" looks like "New York"/],
  ["0 1\n1\u200b 2\n2 3\n", /looks like "1"/],
  ['{"nodes": ["é", "e\u0301"], "edges": []}', /looks like/],
  ["from,to,w\na,b,2\nb,a,2\n", /counts once.*--format triples/],
  ["from,to,w\na,a,2\na,a,2\na,b,1\n", /itself is repeated/],
  ["3 3\n1 1 -3\n1 2 1\n2 3 1\n", /--format qs/],
  ["p qubo 0 2 0 2\n0 1 1\n1 0 2\n", /the two are added/],
  ['{"nodes": [{"id": 0, "value": 5}], "edges": []}', /"value" is kept as an attribute/],
  ["graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 value 3 ] ]", /edges' "value"/],
])("%j gets a warning", (text, message) => {
  expect(readProblem(text).warnings.map(({ message }) => message)).toContainEqual(
    expect.stringMatching(message),
  );
});

test.each([
  ["p qubo 0 3 2 1\n0 0 1\n0 1 2\n", /2 diagonal terms are declared, but 1/],
  ["p qubo 0 2 1 0\n2 2 1\n", /outside 0 to 1/],
  ["# ObjectiveOffset 0\n2 2\n1 2 1\n2 1 1\n", /one triangle/],
  ["# vartype=INTEGER\n0 0 1\n", /SPIN or BINARY/],
  ["5 5\n2 3 4 5\n1 3\n1 2\n1\n2\n", /line 6.*as METIS, node 5 lists 2, but node 2 does not/],
  ["5 5\n2 3 4 5\n1 3\n1 2\n", /as METIS/],
  ["graph [ node [ id 0 ]\n", /cut short/],
  ["graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", /no node's id/],
  [",a,b,c\na,1,2,3\nb,2,1,3\n", /no row has this column's label, "c"/],
])("%j is refused with its cause", (text, message) => {
  expect(refusal(() => readProblem(text)).message).toMatch(message);
});

// Each file ends in a fault, which only a reader that parsed all of it would meet.
const many = (row, separator = "\n") => Array.from({ length: 20_000 }, (_, k) => row(k)).join(separator);
test.each([
  ["a table", () => `from,to\n${many((k) => `n${k},n${k + 1}`)}\n"a,`],
  ["JSON", () => `{"nodes": [${many(String, ",")}], "edges": }`],
  ["GraphML", () => `<graphml><graph>${many((k) => `<node id="${k}"/>`)}<`],
  ["GML", () => `graph [ ${many((k) => `node [ id ${k} ]`)} [`],
  ["COO", () => `# vartype=SPIN\n${many((k) => `${k} ${k} 1`)}\nx`],
  ["QS", () => "# ObjectiveOffset 0\n20000 1\nx"],
])("too many nodes in %s are refused before it is parsed", (_, make) => {
  expect(refusal(() => readProblemWithin(make(), { maxNodes: 100 }))).toMatchObject({
    code: "limit-exceeded",
    data: { limit: 100 },
  });
});
