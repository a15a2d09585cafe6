import Papa from "papaparse";
import { expect, test } from "vitest";
import { analyze, evolutionKernel, Shots, tidyCsv } from "../../src/analysis/index.js";
import { LocalEmulator, Register, Results } from "../../src/index.js";
import * as physical from "../../src/sequence/index.js";
import { BITSTRINGS, BONDS, distribution, exactFigures, figuresOf, POINTS } from "./helpers.js";

const CHANCES = distribution([1, 0.2, 1.8, -0.5, 0.9], 1.5);
const manyShots = (chances) => new Map(BITSTRINGS.map((bits, k) => [bits, Math.round(1e12 * chances[k])]));
const values = (estimates) => estimates.map(({ value }) => value);

function expectExact(shots) {
  const exact = exactFigures(CHANCES);
  for (const [name, { value }] of Object.entries(figuresOf(shots)))
    expect(value, name).toBeCloseTo(exact[name], 9);
}

test("with many shots, every figure is its definition", () => {
  const shots = Shots.from(manyShots(CHANCES), { positions: POINTS });
  expect(shots.bonds).toEqual(BONDS);
  expectExact(shots);
});

test("the readout correction undoes each atom's own errors", () => {
  const readout = { pFalsePos: [0.02, 0.1, 0, 0.05, 0.03], pFalseNeg: [0.1, 0.2, 0.08, 0.05, 0.15] };
  const chanceOfReading = (read, bits) =>
    [...bits].reduce((product, bit, atom) => {
      const flip = readout[bit === "1" ? "pFalseNeg" : "pFalsePos"][atom];
      return product * (bit === read[atom] ? 1 - flip : flip);
    }, 1);
  const misread = BITSTRINGS.map((read) =>
    BITSTRINGS.reduce((sum, bits, k) => sum + CHANCES[k] * chanceOfReading(read, bits), 0),
  );
  const corrected = Shots.from(manyShots(misread), { positions: POINTS }).correctReadout(readout);
  expectExact(corrected);
  expect(corrected.select(["4", "1"]).occupations()[1].value).toBeCloseTo(
    exactFigures(CHANCES).occupation,
    9,
  );
});

test("an order whose sign differs from shot to shot shows in the square and the structure factor", () => {
  const shots = Shots.from({ "101010": 50, "010101": 50 }, { positions: "chain" });
  const { mean, meanSquare } = shots.orderParameter();
  const walls = [shots.domainWalls(), shots.domainWalls({ order: "ferromagnetic" })];
  const figures = [mean, meanSquare, shots.structureFactor(Math.PI).full, ...walls];
  expect(values(figures)).toEqual([0, 1, 1.5, 0, 5].map((value) => expect.closeTo(value, 12)));
});

test("an empty site is left out, and does not read as 0", () => {
  const results = Results.fromShots(["11", "1-", "-1", "00", "--", { bits: "00", fault: "failed" }]);
  expect(values(Shots.from(results).occupations())).toEqual([0.5, 0.5]);
  for (const shots of [
    Shots.from(results, { maxEmptySites: 1 }),
    Shots.from(results.postSelect({ maxEmptySites: 1 })),
  ]) {
    expect([shots.total, ...values(shots.occupations())]).toEqual([4, 2 / 3, 2 / 3]);
    expect(shots.connectedCorrelations()[0][1].value).toBe(0.5);
    expect(shots.warnings.join()).not.toContain("read as 0");
  }
  const chosen = Shots.from(results.postSelect(({ bits }) => bits === "1-"));
  expect([[...chosen.counts], chosen.warnings.join()]).toEqual([
    [["10", 1]],
    expect.stringContaining("read as 0"),
  ]);
});

test("runs merge by their atoms' ids, and a run given twice is noticed", () => {
  const first = Shots.from({ "100": 3, "110": 1, "000": 1 }, { atoms: ["a", "b", "c"] });
  const merged = Shots.merge([
    first,
    Shots.from({ "001": 2 }, { atoms: ["c", "b", "a"], positions: "chain" }),
  ]);
  expect([Object.fromEntries(merged.counts), merged.warnings]).toEqual([
    { "100": 5, "110": 1, "000": 1 },
    [],
  ]);
  expect(merged.bonds).toHaveLength(2);
  expect(Shots.merge([first, first]).warnings).toEqual([expect.stringContaining("same counts")]);
});

test("post-selection keeps what passes, and warns beside a readout correction", () => {
  const kept = Shots.from({ "10": 3, "11": 1, "01": 1 }).postSelect((bits) => bits !== "11");
  expect(values(kept.occupations())).toEqual([0.75, 0.25]);
  expect(kept.correctReadout({ pFalseNeg: 0.1 }).warnings).toEqual([expect.stringContaining("misread")]);
});

test("a function is not required to take a bitstring that no shot gave", () => {
  const costs = { "10": 1, "01": 3 };
  expect(Shots.from({ "10": 1, "01": 1 }).mean((bits) => costs[bits])).toEqual({ value: 2, error: 1 });
});

test("the kernel of two distributions that share nothing is 2^(−μ)", () => {
  const [a, b] = [{ "100": 2, "001": 2 }, { "11": 5 }];
  expect(evolutionKernel([a, b], { mu: 3 }).values.flat()).toEqual(
    [1, 1 / 8, 1 / 8, 1].map((k) => expect.closeTo(k, 12)),
  );
  // scipy.spatial.distance.jensenshannon([0.25, 0.75, 0], [0.2, 0.3, 0.5]) ** 2
  const { values: row } = evolutionKernel([{ "0": 1, "1": 3 }], { columns: [{ "00": 2, "01": 3, "11": 5 }] });
  expect(row).toEqual([[expect.closeTo(Math.exp(-0.22448929181828747), 12)]]);
});

const two = () => Shots.from({ "10": 3, "01": 1 });
const triangle = () => Shots.from({ "100": 2 }, { positions: Register.circle(3) });
test.each([
  [() => Shots.from({}), /atoms must be given/],
  [() => Shots.from({ "1": 0 }), /no shots/],
  [() => Shots.from({ "10": 0.5 }), /whole|int/],
  [() => Shots.from({ "10": 1, "1": 1 }), /not a bitstring/],
  [() => Shots.from(null), /counts/],
  [() => Shots.from({ "10": 1 }, { positions: [[0, 0]] }), /1 positions for 2 atoms/],
  [() => Shots.from({ "10": 1 }, { positions: { a: [0, 0], b: [1, 0] } }), /"0" has no position/],
  [() => Shots.from({ "10": 1 }, { time: 0.5 }), /not measured at the time 0.5/],
  [() => two().domainWalls(), /needs the option positions/],
  [() => triangle().orderParameter(), /two sublattices/],
  [() => two().orderParameter([1]), /pattern/],
  [() => two().correctReadout({ pFalsePos: 0.5, pFalseNeg: 0.5 }), /sum to under 1/],
  [() => two().correctReadout({}).correctReadout({}), /already/],
  [() => two().postSelect(() => false), /None of the 4 shots/],
  [() => two().select(["7"]), /no atom "7"/],
  [() => two().mean(() => Number.NaN), /finite number/],
  [() => Shots.merge([two(), triangle()]), /Run 2 has the atom "2"/],
  [
    () =>
      Shots.from({ ["0".repeat(21)]: 2 })
        .correctReadout({})
        .mean(Number),
    /select\(\)/,
  ],
])("refusal %#", (act, message) => {
  expect(act).toThrow(
    expect.objectContaining({ name: "RydkitError", message: expect.stringMatching(message) }),
  );
});

const parse = (csv) => Papa.parse(csv, { header: true, skipEmptyLines: true }).data;

test("analyze gives what the positions allow, and its CSV keeps names as text", () => {
  const names = (shots) => [...new Set(analyze(shots).map(({ figure }) => figure))];
  expect(names(two())).toEqual(["density", "occupation", "correlation", "excitations"]);
  expect(names(triangle())).toContain("domain-walls");
  expect(names(triangle())).not.toContain("order");
  const shots = Shots.from({ "10": 1 }, { atoms: ['a,"b"', "=1+1"] });
  expect(parse(tidyCsv(analyze(shots, { figures: ["occupation"] })))).toEqual([
    { figure: "occupation", atom: 'a,"b"', value: "1", error: "inf" },
    { figure: "occupation", atom: "'=1+1", value: "0", error: "inf" },
  ]);
});

test("a run's CSV holds every observable, and shots at any time can be analysed", async () => {
  const sequence = new physical.Sequence(
    new physical.Register({ b: [0, 0], a: [99, 0] }),
    new physical.MockDevice(),
  )
    .declareChannel("one", "rydberg_local", { initialTarget: "a" })
    .add(physical.Pulse.constantPulse(1000, Math.PI, 0), "one");
  const observables = ["bitstrings", "occupation", "correlation", "probabilities", "energy", "state"];
  const results = await new LocalEmulator({ observables, times: [0, 1], seed: 5 }).run(sequence);
  expect(values(Shots.from(results, { time: 0 }).occupations())).toEqual([0, 0]);
  const large = parse(tidyCsv(results)).filter(({ time, value }) => time !== "0" && Math.abs(value) > 0.5);
  expect(large.map((row) => Object.values({ ...row, value: Math.round(row.value) }).join())).toEqual([
    "bitstrings,1,,,|01>,,1000,",
    "occupation,1,a,,,,1,",
    "correlation,1,a,a,,,1,",
    "probabilities,1,,,|01>,,1,",
    "state,1,,,|gr>,im,-1,",
    "atom_order,,a,,,,1,",
    "duration_ns,,,,,,1000,",
    "seed,,,,,,5,",
  ]);
});
