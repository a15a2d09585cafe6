import { emulate, estimateEngines } from "../../src/emulators/emulate.js";
import type { EmulationOptions } from "../../src/emulators/options.js";
import { Sequence } from "../../src/sequence/index.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";
import { runGroundState } from "./ground-state.js";
import { askEmuMps, type Reply } from "./peer.js";
import { type Family, sequenceOf } from "./workloads.js";

interface Case {
  readonly family: Family;
  readonly atoms: number;
  /** The size at which both sides' errors are measured, where an exact answer is at hand. */
  readonly checkedAtoms: number;
  readonly options: EmulationOptions;
  /** How many times faster than emu-mps we should be. */
  readonly target: number;
}

const CASES: readonly Case[] = [
  { family: "sweep", atoms: 16, checkedAtoms: 16, options: { engine: "mps" }, target: 20 },
  { family: "chain", atoms: 51, checkedAtoms: 15, options: { engine: "mps" }, target: 15 },
  { family: "sweep", atoms: 25, checkedAtoms: 16, options: { engine: "auto" }, target: 1 },
];
/** The peer is stopped after this long, unless the target is still open. */
const LIMIT_SECONDS = 600;
/** It is also stopped once the ratio has passed this multiple of its target. */
const SETTLED = 2;
const EXACT: EmulationOptions = { engine: "state-vector", tolerance: 1e-6 };

/**
 * Errors are the largest gap in a final occupation from the state vector. emu-mps has its default
 * settings, and `python` needs peers/requirements.txt.
 */
export async function runMpsSuite({
  filter = "",
  dataFolder,
  python,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const cases = CASES.filter(({ family, atoms }) => new RegExp(filter).test(`mps/${family}-${atoms}`));
  if (cases.length > 0)
    printRow("mps", ["seconds", "error", "ratio", "engine", "kernel", "bond", "estimate", "forecast s"]);
  const results: TargetResult[] = [];
  const peerReplies = new Map<string, Reply>();
  for (const { family, atoms, checkedAtoms, options, target } of cases) {
    const measure = async (size: number, exact?: Reply): Promise<{ ours: Reply; peer?: Reply }> => {
      const [name, sequence] = [`${family}-${size}`, sequenceOf(family, size, dataFolder)];
      const ours = await runOurs(sequence, options);
      printRow(name, [...cellsOf(ours, exact), "", ...ours.settings]);
      if (size === checkedAtoms && options.engine === "mps") {
        const alone = await runOurs(sequence, { ...options, kernel: "wasm" });
        printRow("  WebAssembly alone", [...cellsOf(alone, exact), "", ...alone.settings]);
      }
      if (!python) return { ours };
      const needed = target * ours.seconds;
      const limit = exact ? LIMIT_SECONDS : Math.max(needed, Math.min(LIMIT_SECONDS, SETTLED * needed));
      const peer = peerReplies.get(name) ?? askEmuMps(python, sequence, limit);
      peerReplies.set(name, peer);
      printRow("  emu-mps", [...cellsOf(peer, exact), ratioOf(ours, peer)]);
      if (!exact && peer.occupation)
        printRow("  gap between the two", ["", gap(ours, peer).toExponential(1)]);
      return { ours, peer };
    };
    const exact = await runOurs(sequenceOf(family, checkedAtoms, dataFolder), EXACT);
    const checked = await measure(checkedAtoms, exact);
    const { ours, peer } = atoms === checkedAtoms ? checked : await measure(atoms);
    if (!peer || !checked.peer) continue;
    const [error, peerError] = [gap(checked.ours, exact), gap(checked.peer, exact)];
    results.push({
      name: `mps/${family}-${atoms}`,
      target: `${target}× emu-mps, at equal or better accuracy`,
      measured: `${ratioOf(ours, peer)}, with an error of ${error.toExponential(1)} against ${peerError.toExponential(1)} at ${checkedAtoms} atoms`,
      isMet: peer.seconds >= target * ours.seconds && error <= peerError,
    });
  }
  if (new RegExp(filter).test("mps/ground-51")) results.push(...(await runGroundState({ python })));
  return results;
}

async function runOurs(json: object, options: EmulationOptions): Promise<Reply & { settings: string[] }> {
  const sequence = Sequence.fromJSON(json);
  const { value, firstSeconds } = await timeRuns(() =>
    emulate(sequence, { seed: 1, observables: ["occupation"], ...options }),
  );
  const { name, kernel = "", details, errorEstimate } = value.engine;
  const chosen = estimateEngines(sequence, options).find(({ isChosen }) => isChosen);
  return {
    seconds: firstSeconds,
    occupation: value.final("occupation"),
    settings: [
      name,
      kernel,
      String(details?.largestBond ?? ""),
      errorEstimate?.toExponential(1) ?? "",
      chosen && "seconds" in chosen ? chosen.seconds.toPrecision(2) : "",
    ],
  };
}

/** NaN if a run was stopped. */
function gap({ occupation }: Reply, other: Reply): number {
  if (!occupation || !other.occupation) return Number.NaN;
  return Math.max(...other.occupation.map((value, atom) => Math.abs(value - occupation[atom])));
}

function cellsOf(reply: Reply, exact: Reply | undefined): string[] {
  const error = exact ? gap(reply, exact).toExponential(1) : "";
  return [reply.seconds.toPrecision(3), reply.occupation ? error : "stopped"];
}

function ratioOf(ours: Reply, peer: Reply): string {
  return `${peer.occupation ? "" : "≥ "}${(peer.seconds / ours.seconds).toFixed(1)}×`;
}
