import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { rydkit, scratchFiles } from "./harness.js";

const file = scratchFiles();
const TRIANGLE = "-1,3,2\n0,-2,-1\n0,0,-1\n";
const withSeed = (args, stdin) => rydkit([...args, "--seed", "1"], { stdin });
const matrixFlags = ["-", "--format", "matrix"];

test("a QUBO goes to Braket's file, is run and drawn, and comes back as a checked answer", async () => {
  const [encoding, shots] = [file("encoding.json"), file("shots.json")];
  const made = await withSeed(
    ["encode", "qubo", ...matrixFlags, "--device", "aquila", "--method", "exact", "-o", encoding],
    TRIANGLE,
  );
  expect(made).toMatchObject({ status: 0, stdout: "", stderr: expect.stringContaining("exact, faithful") });
  const { atoms } = JSON.parse(readFileSync(encoding, "utf8"));
  const program = (await rydkit(["compile", encoding, "--to", "braket"])).json();
  expect(program.setup.ahs_register.sites).toHaveLength(atoms.length);
  expect((await rydkit(["draw", encoding])).stdout).toContain("variables (");
  await withSeed(["run", encoding, "--shots", "50", "-o", shots]);
  const solution = (await rydkit(["decode", encoding, shots, "--json"])).json();
  expect(solution).toMatchObject({ format: "rydkit/solution", value: -4, shots: 50, raw: { bestValue: -4 } });
  expect((await rydkit(["decode", shots, encoding])).stderr).toContain("This is a results file");
  expect((await rydkit(["decode", encoding, shots, "-o", encoding])).stderr).toContain("would overwrite");
});

test("solve estimates without running, and takes a drive with no register", async () => {
  const drive = file("drive.yaml", "drive:\n  amplitude: { kind: constant, duration: 20, value: 0.1 }\n");
  const args = ["solve", "maxcut", "-", "--drive", drive, "--json"];
  const estimate = (await withSeed([...args, "--estimate"], "from,to\na,b\n")).json();
  expect(estimate).toMatchObject({ format: "rydkit/estimate", registers: [{ atoms: 2 }] });
  const { problem, parts } = (await withSeed(args, "from,to\na,b\n")).json();
  expect([problem, parts[0].results.durationNs < 1000]).toEqual(["max-cut", true]);
});

test("a report draws every selected variable, and claims no share of no shots", async () => {
  const report = file("report.html");
  const reportOf = async (rows) => {
    await withSeed(["solve", "qubo", ...matrixFlags, "--shots", "50", "--report", report], rows);
    return readFileSync(report, "utf8");
  };
  const page = await reportOf("0,-2,0,0\n-2,0,3,0\n0,3,-1,2\n0,0,2,-4\n");
  expect(page).toContain("selected (3)");
  expect(page).toMatch(/Flipped.*Settled without atoms/s);
  expect(await reportOf("-1,0\n0,2\n")).not.toMatch(/Optimal raw shots|Raw samples/);
});
