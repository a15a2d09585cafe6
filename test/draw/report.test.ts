import { readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { beforeAll, expect, test, vi } from "vitest";
import { resultsReport } from "../../src/draw/index.js";
import { NoiseModel, Results } from "../../src/index.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { serviceBehindProxy, TOKEN } from "../execution/helpers.js";

const setup = serviceBehindProxy();
const file = scratchFiles();
const program = file(
  "flop.yaml",
  "format: rydkit/program\nversion: 1\nregister: [{ id: q, x: 0, y: 0 }]\ndrive: { amplitude: { kind: constant, duration: 3, value: 1 } }",
);
const noise = file("noise.json", new NoiseModel({ dephasingRate: 0.05, pFalsePos: 0.01 }));
const NOISE = "SPAM: pFalsePos 0.01\ndephasing: dephasingRate 0.05/µs";

beforeAll(() => {
  vi.stubEnv("RYDKIT_TOKEN", TOKEN);
  return vi.unstubAllEnvs;
});

function factsOf(html) {
  const names = parseHTML(html).document.querySelectorAll("dt");
  return Object.fromEntries(Array.from(names, (name) => [name.textContent, name.nextSibling.textContent]));
}

async function reportOf(...args) {
  const { status, stderr } = await rydkit([...args, "--report", file("report.html")]);
  expect(status, stderr).toBe(0);
  const html = readFileSync(file("report.html"), "utf8");
  expect(html).not.toContain(TOKEN);
  return { html, ...factsOf(html) };
}

test("a report names its input, its noise, and what the estimate leaves out", async () => {
  expect(await reportOf("run", program)).toMatchObject({
    Input: "flop.yaml",
    Emulated: expect.stringMatching(/^Yes/),
    Noise: "None.",
    "The estimate leaves out": expect.stringMatching(/sampling error.*all noise.*bandwidth/),
  });
  const noisy = await reportOf("run", program, "--noise", noise, "--modulation");
  expect(noisy.Noise).toBe(NOISE);
  expect(noisy["The estimate leaves out"]).not.toMatch(/all noise|bandwidth/);
});

test("a report of a remote run says where it ran, and never takes an emulator for hardware", async () => {
  const remote = ["--remote", setup.proxy.url];
  expect(await reportOf("run", program, ...remote, "--noise", noise, "--key", "once")).toMatchObject({
    Emulated: expect.stringMatching(/^Yes/),
    "Ran at": expect.stringContaining(`${new URL(setup.proxy.url).origin}, under the key once`),
    Noise: NOISE,
  });
  const graph = file("path.csv", "source,target\na,b\nb,c\n");
  for (const command of [
    ["run", program],
    ["solve", "mis", graph],
  ]) {
    const { Emulated } = await reportOf(...command, ...remote, "--qpu", "AnalogDevice");
    expect(Emulated).toMatch(/^Yes.*an emulator answered/);
  }
});

test("a report of a provider's shots claims no more than is known", () => {
  const results = Results.fromShots(["01", "-1", "10"], { engine: { name: "Braket" } });
  expect(factsOf(resultsReport(results))).toMatchObject({
    Emulated: "Not known.",
    Noise: expect.stringMatching(/^Not known/),
    Shots: "2, counted from 3",
    "Error estimate": expect.stringMatching(/^None/),
  });
  const factsWith = (isHardware) =>
    factsOf(resultsReport(results, { isHardware, noise: "none", remote: "x" }));
  expect(factsWith(true)).toMatchObject({
    Emulated: expect.stringMatching(/^No:/),
    Noise: "The hardware's own.",
  });
  expect(factsWith(false).Noise).toMatch(/may add its own/);
});

test("a QUBO's report draws every selected variable, and claims nothing of no shots", async () => {
  const flipped = await reportOf(
    "solve",
    "qubo",
    file("q.csv", "0,-2,0,0\n-2,0,3,0\n0,3,-1,2\n0,0,2,-4"),
    "--seed",
    "1",
  );
  expect(flipped).toMatchObject({ Input: "q.csv", Selected: "0, 1, 3", Noise: "None." });
  expect(flipped.html).toContain("selected (3)");
  const settled = await reportOf("solve", "qubo", file("settled.csv", "-1,0\n0,2"));
  expect(settled).toMatchObject({ Selected: "0", Emulated: expect.stringMatching(/^Nothing ran/) });
  expect(settled.html).not.toContain("100%</dd>");
});
