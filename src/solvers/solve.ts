import { AnalogDevice, AnalogDeviceWithDMM } from "../devices/built-in.js";
import type { Device } from "../devices/device.js";
import { allowedRatio } from "../embedding/limits.js";
import { asStage } from "../embedding/progress.js";
import type { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { LocalEmulator } from "../execution/local-emulator.js";
import type { Point } from "../graphs/geometry.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { runStepsAsync, type Steps } from "../numerics/steps.js";
import { type Layout, type LayoutOptions, layOut } from "./layout.js";
import type { SolveSettings } from "./options.js";
import { type Bits, costOf, type Problem, toBits } from "./problem.js";
import { type Counts, isLower, joinShots, judge, type Tally } from "./samples.js";
import { type Answer, type Solution, type SolutionSamples, solutionDocument } from "./solution.js";
import { needsDetuningMap, type Piece, split } from "./split.js";
import { compileSweep, type Sweep } from "./sweep.js";

const DEFAULT_SHOTS = 1000;
/** The share of the progress at which the embedding ends, and the run. */
const [EMBEDDED, MEASURED] = [0.1, 0.98];

/** A user's problem, in the solvers' form and in its own. */
export interface Statement {
  readonly kind: Solution["problem"];
  readonly problem: Problem;
  readonly coords?: ReadonlyMap<string, Point>;
  readonly warnings?: readonly string[];
  /** A constant that `valueAt` includes. */
  readonly offset?: number;
  /** Whether a bit stands for a spin: 1 for +1, and 0 for −1. */
  readonly isSpin?: boolean;
  /** From the user's data and not from `problem`, so that it checks the answers. Null for an invalid one. */
  readonly valueAt: (bits: Bits) => number | null;
}

type Prepared = Layout & Sweep;

export async function solve(statement: Statement, settings: SolveSettings): Promise<Solution> {
  const { kind, problem, coords } = statement;
  const { seed, signal, numShots = DEFAULT_SHOTS } = settings;
  const stage = (from: number, to: number) => ({
    signal,
    onProgress: (fraction: number) =>
      settings.onProgress?.(fraction < 1 ? from + (to - from) * fraction : to),
  });
  const plan = split(problem, settings.negativeCouplings);
  const device = chooseDevice(statement, plan.pieces, settings.device);
  const backend = settings.backend ?? new LocalEmulator({ numShots, seed });

  // Every piece is compiled before any is run, so that a refusal costs no shots.
  const preparing = prepare(plan.pieces, { device, seed, coords }, settings.deviceMaxDurationRatio);
  const prepared = await runStepsAsync(preparing, stage(0, EMBEDDED));
  const programs = prepared.map(({ program }) => program);
  const results = programs.length > 0 ? await backend.run(programs, stage(EMBEDDED, MEASURED)) : [];
  const measured = plan.pieces.map((piece, k) => countsOf(results[k], piece));
  const counts = joinShots(plan, measured, seed);
  const { raw, repaired, greedy, exact } = await runStepsAsync(
    judge(problem, counts, plan.settled),
    stage(MEASURED, 1),
  );

  const best = repaired.best as Bits;
  const beats = (bits: Bits): boolean => isLower(costOf(problem, bits), costOf(problem, best));
  const onAtoms = new Set(plan.pieces.flatMap(({ members }) => members));
  const warnings = [
    ...(statement.warnings ?? []),
    plan.warning,
    ...prepared.flatMap(({ flaw, ownFlaw, program }, k) => [
      ownFlaw && `The graph's own coordinates were not used, as ${ownFlaw}.`,
      flaw && `The embedding is not faithful: ${flaw}.`,
      ...program.compilationReport.warnings.map(({ message }) => message),
      ...results[k].warnings,
    ]),
    beats(greedy) && "The greedy baseline found a better answer than any sample.",
  ];
  const data = {
    problem: kind,
    ...answer(statement, best),
    ...(statement.offset ? { offset: statement.offset } : {}),
    isOptimal: exact ? !beats(exact) : beats(greedy) ? false : null,
    isFaithful: !plan.warning && prepared.every(({ flaw }) => !flaw),
    ids: problem.ids,
    raw: samples(statement, raw),
    repaired: samples(statement, repaired),
    greedy: answer(statement, greedy),
    exact: exact ? answer(statement, exact) : null,
    flipped: problem.ids.filter((_, i) => plan.flips[i]),
    settled: problem.ids.filter((_, i) => !onAtoms.has(i)),
    device: device.name,
    shots: [...counts.values()].reduce((sum, count) => sum + count, 0),
    seed,
    parts: prepared.map(({ graph, method, fit, flaw, program }, k) => {
      return { graph, method, fit, isFaithful: !flaw, program, results: results[k] };
    }),
    warnings: [...new Set(warnings.filter((warning) => typeof warning === "string"))],
  };
  return { ...data, evaluate: (bits) => evaluate(statement, bits), toJSON: () => solutionDocument(data) };
}

function chooseDevice({ kind }: Statement, pieces: readonly Piece[], named: Device | undefined): Device {
  const needsMap = pieces.some(({ problem }) => needsDetuningMap(problem));
  const device = named ?? (needsMap ? new AnalogDeviceWithDMM() : new AnalogDevice());
  if (needsMap && device.dmms.length === 0) {
    const cause = kind === "mis" ? "Unequal node weights" : "Unequal diagonal entries, after any flips,";
    throw new RydkitError(
      "unsupported",
      `${cause} need a detuning map, and ${device.name} has none. Use AnalogDeviceWithDMM (--device analog-with-dmm), or name no device.`,
      { device: device.name },
    );
  }
  for (const { members } of pieces) allowedRatio(members.length, device);
  return device;
}

function* prepare(
  pieces: readonly Piece[],
  options: LayoutOptions,
  ratio: number | undefined,
): Steps<Prepared[]> {
  const prepared: Prepared[] = [];
  for (const [k, { problem }] of pieces.entries()) {
    const layout = yield* asStage(layOut(problem, options), k / pieces.length, (k + 1) / pieces.length);
    prepared.push({ ...layout, ...compileSweep(problem, layout, options.device, ratio) });
  }
  return prepared;
}

function countsOf(results: Results | undefined, { members }: Piece): Counts {
  const counts = results?.finalBitstrings;
  if (counts?.size && [...counts.keys()].every((bits) => isBitstring(bits, members.length))) return counts;
  const message = `The solver needs bitstrings of ${members.length} atoms from the end of the sequence, and the backend gave none.`;
  refuse(message);
}

function answer({ problem, valueAt, isSpin }: Statement, bits: Bits): Answer {
  const value = valueAt(bits);
  if (value === null) throw new Error("An answer failed its check against the original graph.");
  const spins = isSpin && { spins: Array.from(bits, (bit) => 2 * bit - 1) };
  return { selected: problem.ids.filter((_, i) => bits[i]), value, ...spins };
}

function samples(statement: Statement, { best, ...figures }: Tally): SolutionSamples {
  return { bestValue: best ? answer(statement, best).value : null, ...figures };
}

function evaluate({ problem, valueAt }: Statement, bitstring: string): number | null {
  if (isBitstring(bitstring, problem.ids.length)) return valueAt(toBits(bitstring));
  const message = `Expected ${problem.ids.length} characters that are 0 or 1, got ${showValue(bitstring)}.`;
  refuse(message);
}

function isBitstring(text: string, length: number): boolean {
  return typeof text === "string" && text.length === length && /^[01]*$/.test(text);
}
