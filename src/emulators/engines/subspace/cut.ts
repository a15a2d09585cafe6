// Which pairs of atoms are never both excited.

import { RydkitError } from "../../../errors.js";
import { distance } from "../../../graphs/geometry.js";
import { significant } from "../../../input/number-text.js";
import type { Complex } from "../../../numerics/linear-algebra/complex.js";
import { formatBytes, outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import type { AtomSystem } from "../../model/system.js";
import { drift } from "../../noise/jumps.js";
import type { EngineJob } from "../engine.js";
import { CutError } from "./cut-error.js";
import { buildDiagram, type Diagram, type Edge, MAX_BRANCHES } from "./diagram.js";
import { memoryBytes, STATE_BYTES } from "./sizes.js";

/** What the default radius may cost. */
export const DEFAULT_CUT_ERROR = 0.01;
/** Distances this close are one, so that rounded coordinates do not split a lattice's shell. */
const SAME_DISTANCE = 1e-4;
const ROUNDING = 1e-9;
/** An initial state's population up to this is rounding, and may be dropped. */
const NEGLIGIBLE = 1e-24;
/** Each count of a larger register takes seconds, and a search needs many. */
const MAX_SEARCHED_ATOMS = 256;
/** The search ends when it knows the number of pairs to within this factor. */
const NEAR_ENOUGH = 1.02;

export interface Cut {
  readonly radiusUm: number;
  readonly edges: readonly Edge[];
  readonly diagram: Diagram;
  /** By the atoms' letters. */
  readonly initial?: ReadonlyMap<string, Complex>;
}

type Count = ReturnType<typeof buildDiagram>;

interface Pair {
  readonly edge: Edge;
  readonly gapUm: number;
}

/** What a cut may cost when the job names no radius. */
export interface Budget {
  readonly aim: number;
  /** For when the states of the aim do not fit. With a limit, a job in which nothing is cut is refused too. */
  readonly limit?: number;
}

export function edgesWithin(system: AtomSystem, radiusUm: number): Edge[] {
  return within(pairsByDistance(system), radiusUm).map(({ edge }) => edge);
}

function within(pairs: readonly Pair[], radiusUm: number): Pair[] {
  return pairs.filter(({ gapUm }) => gapUm <= radiusUm * (1 + ROUNDING));
}

export function chooseCut(
  { system, outputTimesNs, blockadeRadiusUm, maxMemoryBytes }: EngineJob,
  budget: Budget,
): Cut {
  checkSystem(system);
  if (blockadeRadiusUm === undefined && system.atoms.length > MAX_SEARCHED_ATOMS) {
    unsupported(
      `The subspace engine chooses a blockade radius for up to ${MAX_SEARCHED_ATOMS} atoms. Give one for these ${system.atoms.length}.`,
    );
  }
  const initial = system.initialState?.amplitudes();
  const pairs = pairsByDistance(system);
  const held = firstHeldPair(pairs, initial);
  const edgesOf = (count: number): Edge[] => pairs.slice(0, count).map(({ edge }) => edge);
  const maxStates = maxMemoryBytes / STATE_BYTES;
  const counted = new Map<number, Count>();
  const count = (pairCount: number): Count => {
    const diagram =
      counted.get(pairCount) ?? buildDiagram(system.atoms.length, edgesOf(pairCount), maxStates);
    counted.set(pairCount, diagram);
    return diagram;
  };
  const fits = (diagram: Count): diagram is Diagram =>
    "root" in diagram && memoryBytes(diagram, 1) <= maxMemoryBytes;

  const cutCount =
    blockadeRadiusUm === undefined
      ? defaultCount(new CutError(system, outputTimesNs), budget, pairs, held, (pairCount) =>
          fits(count(pairCount)),
        )
      : within(pairs, blockadeRadiusUm).length;
  const radiusUm = blockadeRadiusUm ?? pairs[cutCount - 1]?.gapUm ?? 0;
  const radius = `a blockade radius of ${significant(radiusUm, 4)} µm`;
  if (held < cutCount) {
    const [first, second] = pairs[held].edge.map((atom) => system.atoms[atom]);
    const gap = significant(pairs[held].gapUm, 4);
    unsupported(
      `The initial state has atoms ${first} and ${second} both excited, ${gap} µm apart, inside ${radius}.`,
    );
  }
  const diagram = count(cutCount);
  if (fits(diagram)) return { radiusUm, edges: edgesOf(cutCount), diagram, initial };
  throw tooLarge(`The subspace of ${system.atoms.length} atoms at ${radius}`, diagram, maxMemoryBytes);
}

/** How many of the closest pairs to cut: the most that cost little, or else the fewest that fit. */
function defaultCount(
  error: CutError,
  { aim, limit }: Budget,
  pairs: readonly Pair[],
  most: number,
  fits: (count: number) => boolean,
): number {
  const counts = [0];
  for (let count = 1; count <= most; count++) {
    if (count === pairs.length || pairs[count].gapUm > pairs[count - 1].gapUm * (1 + SAME_DISTANCE))
      counts.push(count);
  }
  let added = 0;
  const lastShellUnder = (bound: number): number => {
    while (error.bound < bound && added < most) error.add(pairs[added++].edge);
    return counts.findLastIndex((count) => count <= (error.bound < bound ? added : added - 1));
  };
  let low = lastShellUnder(aim);
  let high = limit === undefined ? counts.length - 1 : lastShellUnder(limit);
  if (limit !== undefined && high === 0) unsupported(`Every blockade radius costs more than ${limit}.`);
  if (fits(counts[low])) return counts[low];
  while (high - low > 1 && counts[high] > NEAR_ENOUGH * counts[low]) {
    const middle = (low + high) >> 1;
    if (fits(counts[middle])) high = middle;
    else low = middle;
  }
  return counts[high];
}

function pairsByDistance({ positionsUm }: AtomSystem): Pair[] {
  return positionsUm
    .flatMap((point, second) =>
      positionsUm
        .slice(0, second)
        .map((other, first): Pair => ({ edge: [first, second], gapUm: distance(point, other) })),
    )
    .sort((a, b) => a.gapUm - b.gapUm);
}

/** The position of the closest pair that starts with both atoms excited, or the number of pairs. */
function firstHeldPair(pairs: readonly Pair[], initial: Cut["initial"]): number {
  let held = pairs.length;
  for (const [letters, { re, im }] of initial ?? []) {
    if (re * re + im * im <= NEGLIGIBLE) continue;
    for (let at = 0; at < held; at++) if (pairs[at].edge.every((atom) => letters[atom] === "r")) held = at;
  }
  return held;
}

function checkSystem(system: AtomSystem): void {
  const { levels, initialState, jumpOperators } = system;
  if (levels.join() !== "g,r")
    unsupported(
      `The subspace engine needs atoms with the levels g and r alone, and these have ${levels.join(", ")}.`,
    );
  if (initialState?.kind === "density-matrix")
    unsupported("A mixed initial state needs the density-matrix engine.");
  const raises = [...jumpOperators, drift(system)].some((operator) =>
    Object.values(operator.get(1, 0)).some(Boolean),
  );
  if (raises) {
    unsupported(
      "The noise can excite an atom beside an excited one, as depolarizing does, which leaves the blockade subspace. " +
        "Relaxation and dephasing stay inside it.",
    );
  }
}

function tooLarge(what: string, diagram: Count, limitBytes: number): RydkitError {
  const remedy = "A larger radius keeps fewer states, and the mps engine needs no list of them.";
  const show = (states: number): string =>
    states < 1e15 ? states.toLocaleString("en-US") : states.toExponential(2);
  if ("root" in diagram)
    return outOfMemory(
      `${what} has ${show(diagram.root.size)} states. It`,
      memoryBytes(diagram, 1),
      limitBytes,
      remedy,
    );
  const neededBytes = diagram.atLeast * STATE_BYTES;
  const start = `${what} has at least ${show(diagram.atLeast)} states`;
  if (neededBytes > limitBytes) {
    const message = `${start}, and needs at least ${formatBytes(neededBytes)} of memory; the limit is ${formatBytes(limitBytes)}.`;
    return new RydkitError("out-of-memory", `${message} ${remedy}`, { neededBytes, limitBytes });
  }
  const message = `${start}, and counting them all takes more than the limit of ${show(MAX_BRANCHES)} branches.`;
  return new RydkitError("limit-exceeded", `${message} ${remedy}`, { limit: MAX_BRANCHES });
}

function unsupported(message: string): never {
  throw new RydkitError("unsupported", message);
}
