import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { Results, writePulserResults } from "../../src/index.js";
import { rydkit, scratchFiles } from "./harness.js";

const file = scratchFiles();
const COUNTS = { "101": 6, "010": 2, "110": 2 };
const results = Results.fromCounts(COUNTS, { atoms: ["c", "a", "b"], engine: { name: "QPU" } });
const counts = file("counts.json", COUNTS);
const ours = file("ours.json", results);
const program = file("program.json", {
  format: "rydkit/program",
  version: 1,
  // In a row, a is at one end, though it is the middle bit.
  register: [
    { id: "a", x: 0, y: 0 },
    { id: "b", x: 1, y: 0 },
    { id: "c", x: 2, y: 0 },
  ],
  drive: { amplitude: { kind: "constant", duration: 10, value: 0.1 } },
});

async function values(figure, ...args) {
  const { runs } = (await rydkit(["analyze", ...args, "--figures", figure, "--json"])).json();
  return runs.flatMap(({ figures }) => figures.map(({ value }) => Number(value.toFixed(9))));
}
const rowsOf = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;

test("every kind of file gives the same occupations", async () => {
  const shots = Object.entries(COUNTS).flatMap(([bits, count]) => Array(count).fill(bits));
  const measurements = shots.map((bits) => ({
    shotMetadata: { shotStatus: "Success" },
    shotResult: { preSequence: [1, 1, 1], postSequence: Array.from(bits, (bit) => 1 - bit) },
  }));
  const documents = [
    COUNTS,
    results,
    writePulserResults(results),
    { counter: COUNTS },
    shots,
    { measurements },
  ];
  for (const document of documents)
    expect(await values("occupation", file("any.json", document))).toEqual([0.8, 0.4, 0.6]);
});

test("positions go by id, or in order for bare counts", async () => {
  expect(await values("domain-walls", ours, "--chain")).toEqual([0.2]);
  expect(await values("domain-walls", counts, "--register", program)).toEqual([0.2]);
  expect(await values("domain-walls", ours, "--register", program)).toEqual([0.8]);
  expect(await values("structure-factor", ours, "--chain", "--wavevector", "pi")).toContain(0.866666667);
});

test("shots are merged, selected and corrected", async () => {
  expect(await values("density", counts, file("zeros.json", { "000": 20 }), "--merge")).toEqual([0.2]);
  expect(await values("occupation", counts, "--keep", "x1X")).toEqual([0.5, 1, 0]);
  expect(await values("occupation", counts, "--chain", "--blockaded")).toEqual([0.75, 0.25, 0.75]);
  expect(await values("occupation", counts, "--false-neg", "0.2,0,0")).toEqual([1, 0.4, 0.6]);
  expect(await values("occupation", file("gaps.json", ["1-", "01", "00"]), "--max-empty-sites", "1")).toEqual(
    [0.333333333, 0.5],
  );
});

test("a sweep gives a row for each point, and a failed point costs no other", async () => {
  const points = [
    { values: [1], results },
    { values: [2], error: "no" },
    { values: [3], results },
  ];
  const sweep = file("sweep.json", { format: "rydkit/sweep", version: 1, variables: ["value"], points });
  const { stdout, stderr } = await rydkit(["analyze", sweep, "--figures", "density", "--csv"]);
  expect(stderr).toContain("sweep.json#2 has no shots");
  expect(rowsOf(stdout).map((row) => [row.var_value, row.shots, Number(row.value)])).toEqual([
    ["1", "10", expect.closeTo(0.6)],
    ["3", "10", expect.closeTo(0.6)],
  ]);
  const kernel = (
    await rydkit(["analyze", sweep, file("full.json", { "111": 2 }), "--kernel", "2", "--json"])
  ).json();
  expect(kernel.values[0]).toEqual([1, 1, expect.closeTo(0.25)]);
});

test("people get tables, and -o x.csv saves CSV", async () => {
  const { stdout } = await rydkit(["analyze", ours, "--chain", "-o", file("figures.CSV")]);
  expect(stdout).toMatch(/^c +0\.8000 ± 0\.2000$/m);
  expect(rowsOf(readFileSync(file("figures.CSV"), "utf8"))).toContainEqual(
    expect.objectContaining({ figure: "correlation", atom: "c", other_atom: "a" }),
  );
  await rydkit(["run", program, "--shots", "50", "-o", file("run.csv")]);
  const shots = rowsOf(readFileSync(file("run.csv"), "utf8")).filter(
    (row) => row.observable === "bitstrings",
  );
  expect(shots.reduce((sum, { value }) => sum + Number(value), 0)).toBe(50);
});

test.each([
  [[program], 1, /This is a program/],
  [[file("table.csv", "bitstring,count\n01,3\n")], 1, /table\.csv: Expected the JSON of/],
  [[counts, "--figures", "order"], 2, /'--register' or '--chain'/],
  [[counts, "--keep", "1x"], 1, /pattern has 2 characters/],
  [[counts, "--false-pos", "0.1,0.1"], 1, /pFalsePos/],
  [[counts, ours, "--merge"], 1, /Run 2 has the atom "c"/],
  [[ours, counts, "-o", counts], 2, /would overwrite/],
])("mistake %#", async (args, status, message) => {
  expect(await rydkit(["analyze", ...args])).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});
