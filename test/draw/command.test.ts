import { existsSync, readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { Pulse } from "../../src/sequence/index.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { gate } from "./gallery.js";
import { marked, textsOf } from "./svg.js";

const file = scratchFiles();
const PROGRAM = `format: rydkit/program
version: 1
variables: { area: pi }
register: [{ id: "<a>", x: 0, y: 0 }, { id: b, x: 2, y: 0 }]
drive: { amplitude: { kind: blackman, duration: 40, area: area } }
`;
const program = file("program.yaml", PROGRAM);
const graph = file("graph.csv", "source,target\na,b\nb,c\n");

async function textsDrawn(args, options) {
  const { status, stdout, stderr } = await rydkit(["draw", ...args], options);
  expect([status, stderr]).toEqual([0, ""]);
  return textsOf(stdout);
}

test("a program is drawn as it is, or compiled for a device, from standard input too", async () => {
  expect(await textsDrawn([program, "--var", "area=2"])).toEqual(
    expect.arrayContaining(["<a>", "Time (dimensionless)"]),
  );
  expect(await textsDrawn(["-", "--device", "analog"], { stdin: PROGRAM })).toContain("Time (ns)");
});

test("a sequence that breaks its device's limits is drawn with the faults", async () => {
  const { status, stdout, stderr } = await rydkit([
    "draw",
    file("gate.json", gate({ violations: "collect" }).add(Pulse.constantPulse(100, 99, 0), "all")),
  ]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/Warning: .*amplitude/);
  expect(marked(stdout, "at fault")[0].children).toHaveLength(1);
});

test("a graph becomes a PNG of the asked size, unless the system has no font", async () => {
  const { status, stderr } = await rydkit(["draw", graph, "-o", file("graph.PNG"), "--width", "300"]);
  if (status !== 0) return expect(stderr).toMatch(/needs a font/);
  const png = readFileSync(file("graph.PNG"));
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16)]).toEqual(["PNG", 600]);
});

test("run writes a report beside its results, which can be drawn", async () => {
  const [results, report] = [file("results.json"), file("run.html")];
  await rydkit([
    "run",
    program,
    "--seed",
    "7",
    "--observe",
    "occupation",
    "--at",
    "0,1",
    "-o",
    results,
    "--report",
    report,
  ]);
  const { document } = parseHTML(readFileSync(report, "utf8"));
  expect(Array.from(document.querySelectorAll("h2"), (heading) => heading.textContent)).toEqual([
    "Run",
    "Bitstrings",
    "Occupation",
    "Sequence",
  ]);
  expect(document.querySelectorAll(".wide svg")).toHaveLength(3);
  expect(await textsDrawn([results])).toContain("Shots: 1000.");
  expect(await textsDrawn([results, "--observe", "occupation"])).toEqual(
    expect.arrayContaining(["<a>", "Time (ns)"]),
  );
});

test("solve writes a report with its answer", async () => {
  const [solution, report] = [file("solution.json"), file("solve.html")];
  await rydkit(["solve", "mis", graph, "--seed", "1", "-o", solution, "--report", report]);
  const { document } = parseHTML(readFileSync(report, "utf8"));
  expect(document.querySelector("dd").textContent).toBe("a, c");
  expect(document.querySelectorAll(".wide svg")).toHaveLength(5);
  expect(await textsDrawn([solution])).toContain("101");
});

test("what embed saves can be drawn", async () => {
  await rydkit(["embed", graph, "--seed", "1", "-o", file("embedding.json")]);
  expect(await textsDrawn([file("embedding.json")])).toEqual(
    expect.arrayContaining(["a", "c", "x (dimensionless)"]),
  );
});

test.each([
  [["draw", graph, "-o", file("out.pdf")], 2, /\.svg or \.png/],
  [
    ["draw", graph, "--modulation", "-o", file("out.svg")],
    1,
    /--modulation does not apply to this graph file/,
  ],
  [
    ["draw", file("broken.yaml", PROGRAM.replace("blackman", "blak")), "-o", file("out.svg")],
    1,
    /broken.yaml: .*blak/s,
  ],
  [["run", program, "--report", file("missing/out.html")], 1, /Cannot write/],
])("wrong call %# names its cause and writes nothing", async (args, expected, message) => {
  const { status, stdout, stderr } = await rydkit(args);
  expect([status, stdout, existsSync(args.at(-1))]).toEqual([expected, "", false]);
  expect(stderr).toMatch(message);
});
