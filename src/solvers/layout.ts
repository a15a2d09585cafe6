import type { Device } from "../devices/device.js";
import type { Gadgets, Readout } from "../embedding/gadgets/gadgets.js";
import { fitTails } from "../embedding/gadgets/tails.js";
import { closestPair, distance, interaction, type Point } from "../graphs/geometry.js";
import type { Random } from "../numerics/random.js";
import type { Steps } from "../numerics/steps.js";
import type { EncodedAtom, EncodingDocument } from "./encoding.js";
import type { DeviceField } from "./field.js";
import { shareForPhase } from "./limits.js";
import { needsDetuningMap } from "./split.js";

/** A detuning that turns less than this phase excites too few atoms, which costs more than a few broken edges. */
const LEAST_DETUNING_PHASE = 5;
/** The detuning's share of the weakest edge's interaction, and of the strongest one without an edge. */
const [EDGE_SHARE, TAIL_SHARE] = [0.75, 0.15];

/** The most of an edge's interaction that the lower detuning at its ends may be. */
const HOLDING_SHARE = 0.9;

export type LayoutAtom = Omit<EncodedAtom, "x" | "y">;

/** Atoms that stand for one piece. Energies are in the units of 1/r⁶. */
export interface Layout {
  readonly method: EncodingDocument["method"];
  readonly atoms: readonly LayoutAtom[];
  /** With the longest edge at 1, if the edges are those of disks. */
  readonly points: readonly Point[];
  readonly neighbours: Gadgets["neighbours"];
  /** What each atom's neighbours should interact by, if the edges are not those of disks. */
  readonly couplings?: readonly (readonly number[])[];
  /** For each of the piece's variables. */
  readonly readouts: readonly Readout[];
  /** Whether the heaviest independent sets of the disks read as optima. */
  readonly isExact: boolean;
  /** Atoms within it are joined. */
  readonly radius: number;
  /** In µm, the length of a unit where the atoms lie in the device's rows or traps. */
  readonly unitUm?: number;
  /** The last detuning of the heaviest atom, before its correction. */
  readonly detuning: number;
  /** Under this detuning, the atoms stand for another problem. */
  readonly leastDetuning: number;
  /** Added to each atom's detuning, against the tails. */
  readonly corrections?: Float64Array;
  /** The range of the tails' energy that is left. */
  readonly tailSpread?: number;
  /** Why the atoms do not stand for the problem, if they do not. */
  readonly flaw?: string;
  /** Why the graph's own coordinates were passed over, if they were. */
  readonly ownFlaw?: string;
}

export interface LayoutOptions {
  readonly device: Device;
  readonly field: DeviceField;
  readonly seed: number;
  /** Multiplies the work of the searches. */
  readonly effort: number;
  /** Whether the detuning stays under every edge, however weak that makes the drive. */
  readonly isStrict: boolean;
  readonly coords?: ReadonlyMap<string, Point>;
}

type Disks = Pick<Layout, "method" | "atoms" | "readouts" | "unitUm">;

/** The layout of a graph whose edges are all shorter than its other distances. */
export function* diskLayout(
  graph: Pick<Gadgets, "atoms" | "points" | "neighbours" | "drawValues">,
  disks: Disks,
  { device, isStrict }: Pick<LayoutOptions, "device" | "isStrict">,
  random: Random,
): Steps<Layout> {
  const { neighbours } = graph;
  const gap = closestPair(graph.points, (a, b) => !neighbours[a].includes(b))?.distance ?? Infinity;
  const longest =
    neighbours.reduce(
      (most, others, a) => Math.max(most, ...others.map((b) => distance(graph.points[a], graph.points[b]))),
      0,
    ) || Math.min(gap / 2, 1);
  const points = graph.points.map((point) => point.map((value) => value / longest));
  const weights = graph.atoms.map(({ weight }) => weight);
  const isCorrected = needsDetuningMap(weights);
  const { corrections, strongest, spread } = yield* fitTails({ ...graph, points }, isCorrected, random);
  // The corrections must not lift both ends of an edge over its interaction.
  const heaviest = weights.reduce((most, weight) => Math.max(most, weight));
  const roomAt = (a: number, b: number): number =>
    ((HOLDING_SHARE * interaction(points[a], points[b]) - corrections[a]) * heaviest) / weights[a];
  const highest = neighbours.reduce(
    (least, others, a) => Math.min(least, ...others.map((b) => Math.max(roomAt(a, b), roomAt(b, a)))),
    Infinity,
  );
  const detunings = blockadeDetuning({ points, neighbours, weights }, device, {
    tail: (gap / longest) ** -6,
    highest,
    isStrict,
  });
  // An atom that the tails keep from being excited costs its whole weight.
  const losses = weights.map((weight, a) => {
    const own = (detunings.detuning * weight) / heaviest;
    return strongest[a] > own + corrections[a] ? own : 0;
  });
  return {
    ...disks,
    points,
    neighbours,
    isExact: true,
    radius: Math.sqrt(Math.min(gap / longest, 2)),
    unitUm: disks.unitUm && disks.unitUm * longest,
    ...detunings,
    corrections: isCorrected ? corrections : undefined,
    tailSpread: losses.reduce((most, loss) => Math.max(most, loss), spread),
  };
}

/**
 * Under the weakest edge's interaction, which must forbid its pair, and over `tail`, the strongest that must not.
 * An edge that is longer than `reach` is left to the repair.
 */
export function blockadeDetuning(
  { points, neighbours, weights }: Pick<Layout, "points" | "neighbours"> & { weights: readonly number[] },
  device: Device,
  {
    tail,
    reach = Infinity,
    highest = Infinity,
    isStrict = false,
  }: { tail?: number; reach?: number; highest?: number; isStrict?: boolean },
): Pick<Layout, "detuning" | "leastDetuning"> {
  const heaviest = weights.reduce((most, weight) => Math.max(most, weight));
  // An edge holds while it costs more than its lighter end gains.
  const holdsOf = (a: number, b: number): number =>
    (Math.max(interaction(points[a], points[b]), reach ** -6) * heaviest) / Math.min(weights[a], weights[b]);
  const weakest = neighbours.reduce(
    (least, others, a) => Math.min(least, ...others.map((b) => holdsOf(a, b))),
    Infinity,
  );
  const holds = Number.isFinite(weakest) ? weakest : 1;
  const least = shareForPhase(device, LEAST_DETUNING_PHASE) * (closestPair(points)?.distance ?? 1) ** -6;
  const leastDetuning = Math.min(tail ?? holds, EDGE_SHARE * holds);
  const wanted = Math.min(
    EDGE_SHARE * holds + TAIL_SHARE * (tail ?? holds),
    Math.max(highest, leastDetuning),
  );
  return { detuning: isStrict ? wanted : Math.hypot(wanted, least), leastDetuning };
}
