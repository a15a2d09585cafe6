import { expect, test } from "vitest";
import { rydkit } from "./harness.js";

const PATH = "from,to\na,b\nb,c\n";
const POINTS = "id,x,y\np,0,0\nq,5,0\nr,10,0\n";

const solve = (kind, stdin, ...flags) => rydkit(["solve", kind, "-", "--seed", "1", ...flags], { stdin });

test("solve prints the raw histogram, the baselines and the answer", async () => {
  const { stdout, stderr } = await solve("mis", PATH, "--shots", "100");
  expect(stdout).toMatch(/value\n101 +\d+ +[\d.]+% +2 +█/);
  expect(stdout).toMatch(
    /greedy baseline +2\nsimulated annealing +2\nexact optimum +2\n\nSelected: a c\nValue: 2 \(optimal\)\n$/,
  );
  expect(stderr).toBe("");
});

test("a QUBO's variables go by their labels, or by numbers from 0", async () => {
  const numbered = (await solve("qubo", "[[-1, 3], [3, -2]]", "--json")).json();
  expect(numbered).toMatchObject({
    format: "rydkit/solution",
    selected: ["1"],
    value: -2,
    raw: { validShare: 1 },
  });
  expect((await solve("qubo", ",u,v\nu,-1,3\nv,3,-2\n", "--json")).json().selected).toEqual(["v"]);
});

test("coordinates alone need a radius, and edges take none", async () => {
  expect(await solve("mis", POINTS)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--radius"),
  });
  expect((await solve("mis", POINTS, "--radius", "6", "--json")).json()).toMatchObject({
    selected: ["p", "r"],
    parts: [{ method: "own-coordinates" }],
  });
  expect((await solve("mis", PATH, "--radius", "6")).status).toBe(1);
  expect((await solve("tsp", PATH)).status).toBe(2);
});

test("embed gives a matrix's couplings as 1/r⁶, and --format settles a table with two readings", async () => {
  const stdin = "0,1,2\n1,0,3\n2,3,0\n";
  expect((await rydkit(["embed", "-"], { stdin })).stderr).toContain("--format");
  const { nodes } = (await rydkit(["embed", "-", "--format", "matrix", "--json"], { stdin })).json();
  const coupling = (i, j) => Math.hypot(nodes[i].x - nodes[j].x, nodes[i].y - nodes[j].y) ** -6;
  expect([coupling(0, 1), coupling(0, 2), coupling(1, 2)]).toEqual(
    [1, 2, 3].map((value) => expect.closeTo(value, 4)),
  );
});

test("an embedding keeps its edges and weights for solve mis, and is no QUBO", async () => {
  const nodes = [1, 3, 1].map((weight, id) => ({ id, weight }));
  const stdin = JSON.stringify({
    nodes,
    edges: [
      [0, 1],
      [1, 2],
    ],
  });
  const { stdout } = await rydkit(["embed", "-", "--seed", "1", "--json"], { stdin });
  expect((await solve("MIS", stdout, "--json")).json()).toMatchObject({
    selected: ["1"],
    value: 3,
    parts: [{ method: "own-coordinates" }],
  });
  expect((await solve("qubo", stdout)).stderr).toMatch(/This is an embedding/);
});

test("a problem in which nothing gains says why its answer is empty", async () => {
  expect((await solve("qubo", PATH)).stderr).toMatch(/all zeros is a minimum/);
  expect((await solve("mis", "[[-1, 1], [1, -1]]")).stderr).toMatch(/No node has a weight above 0/);
});

test("warnings go to stderr beside the JSON", async () => {
  const stdin = "from,to,weight\na,b,1\nb,a,1\nb,c,-1\n";
  expect((await rydkit(["embed", "-"], { stdin })).status).toBe(1);
  const run = await rydkit(["embed", "-", "--negative-couplings", "ignore", "--json"], { stdin });
  expect(run.json().format).toBe("rydkit/embedding");
  expect(run.stderr.match(/^Warning: /gm)).toHaveLength(2);
});

test("no control character of a name reaches the terminal, and JSON keeps the name", async () => {
  const name = "\u001b[2J\u009b\u202e\r\nSelected: forged";
  const stdin = JSON.stringify({
    nodes: [name, "b", "c"],
    edges: [
      [name, "b"],
      ["b", "c"],
    ],
  });
  const runs = [
    await solve("mis", stdin),
    await solve("mis", stdin, "--json"),
    await rydkit(["embed", "-"], { stdin }),
  ];
  for (const { stdout, stderr } of [
    ...runs,
    await rydkit(["embed", "\u001b[2J"]),
    await rydkit(["embed", "-", "--\u001b"]),
  ]) {
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(stdout).not.toMatch(/^Selected: forged/m);
  }
  expect(runs[1].json().selected).toEqual([name, "c"]);
});
