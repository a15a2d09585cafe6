import { AnalogDevice, AnalogDeviceWithDMM } from "../devices/built-in.js";
import type { Device } from "../devices/device.js";
import { asStage } from "../embedding/progress.js";
import { RydkitError } from "../errors.js";
import { formatNumber } from "../input/number-text.js";
import type { Steps } from "../numerics/steps.js";
import { byBlockade, directLayout, onlyForbids } from "./direct-layout.js";
import { describeField, fieldOf } from "./field.js";
import { gadgetLayout, promise } from "./gadget-layout.js";
import type { Layout, LayoutOptions } from "./layout.js";
import { leastDistanceUm } from "./limits.js";
import type { EncodeSettings } from "./options.js";
import { type Bits, costStep, type Problem, pairsOf } from "./problem.js";
import type { Elimination } from "./reductions.js";
import { needsDetuningMap, type Piece, split } from "./split.js";
import { compileSweep, type Sweep } from "./sweep.js";
import type { WayBack } from "./way-back.js";

/** The tails of gadgets may shift values by this many steps of the cost, or by this share of its largest term. */
const [TAIL_STEPS, TAIL_SHARE] = [2.5, 0.25];
const FEW_ATOMS = 12;

export interface RegisterSettings extends EncodeSettings, Pick<LayoutOptions, "coords"> {
  /** Whether all components share one register. */
  readonly isWhole?: boolean;
  /** The most atoms of a register that has gadgets. */
  readonly maxGadgetAtoms?: number;
  /** Whether a refusal must say how many atoms would do, which costs a search. */
  readonly isSizeWanted?: boolean;
  readonly effort?: number;
}

/** A compiled register for one piece. */
export interface Prepared extends Layout, Sweep {
  readonly warnings: readonly string[];
}

export interface Registers {
  readonly device: Device;
  readonly registers: readonly Prepared[];
  readonly wayBack: WayBack;
  /** 1 where a variable was flipped to make the couplings positive. */
  readonly flips: Bits;
  /** Why they do not stand for the problem. Empty if they do. */
  readonly flaws: readonly string[];
  readonly warnings: readonly string[];
}

/** Lays out and compiles every piece of a problem. What does not fit is `embedding-failed`. */
export function* prepareRegisters(
  problem: Problem,
  settings: RegisterSettings,
  eliminations: readonly Elimination[] = [],
): Steps<Registers> {
  const { method, negativeCouplings, isWhole } = settings;
  const wantsDirect = method === "direct" && negativeCouplings === "encode";
  const { pieces, flips, settled, warning } = split(
    problem,
    wantsDirect ? "ignore" : negativeCouplings,
    isWhole,
  );
  const isWeighted = pieces.some((piece) => needsDetuningMap(piece.problem.linear));
  // The two default devices differ only in the map, so the layouts decide between them.
  const roomy = settings.device ?? new AnalogDeviceWithDMM();
  if (isWeighted && roomy.dmms.length === 0) refuseWeights(problem, roomy);
  const layouts: Layout[] = [];
  for (const [k, piece] of pieces.entries()) {
    const steps = layOut(
      piece,
      { ...settings, method: warning && method === "auto" ? "direct" : method },
      roomy,
    );
    layouts.push(yield* asStage(steps, k / pieces.length, (k + 1) / pieces.length));
  }
  const needsMap = layouts.some(({ atoms }) => needsDetuningMap(atoms.map(({ weight }) => weight)));
  const device = settings.device ?? (needsMap ? roomy : new AnalogDevice());
  const registers = layouts.map((layout, k) => compiled(layout, pieces[k].problem, settings, device));
  const flaws = [warning, ...registers.map(({ flaw }) => flaw)].filter((flaw) => flaw !== undefined);
  const readouts = pieces.map(({ members }, k) =>
    layouts[k].readouts.map(({ groups, isFlipped }, place) => {
      const variable = members[place];
      return { variable, groups, isFlipped: isFlipped !== (flips[variable] === 1) };
    }),
  );
  return {
    device,
    registers: warning ? registers.map((register) => ({ ...register, isExact: false })) : registers,
    wayBack: { settled, eliminations, readouts },
    flips,
    flaws,
    warnings: [
      ...flaws.map((flaw) => `The embedding is not faithful: ${flaw}.`),
      ...registers.flatMap(({ warnings }) => warnings),
    ],
  };
}

function* layOut({ problem }: Piece, settings: RegisterSettings, device: Device): Steps<Layout> {
  const {
    method,
    seed,
    coords,
    effort = 1,
    maxAtoms = Infinity,
    maxGadgetAtoms = maxAtoms,
    isSizeWanted = true,
  } = settings;
  const whole = fieldOf(device);
  const within = (most: number) => ({ ...whole, maxAtoms: Math.min(whole.maxAtoms, most) });
  const options = { device, field: within(maxAtoms), seed, coords, effort, isStrict: method === "exact" };
  const count = problem.ids.length;
  const hasRoom = count <= options.field.maxAtoms;
  const canBeDirect =
    hasRoom &&
    (method === "exact" ? onlyForbids(problem) : pairsOf(problem).every(([, , coupling]) => coupling > 0));
  // A large graph with few triangles is a lattice, which the first try unfolds, or seldom a unit-disk graph at all.
  const isUnlikely = canBeDirect && method !== "direct" && count > 30 && triangleShare(problem) < 0.2;
  const directOptions = isUnlikely ? { ...options, effort: effort / 10 } : options;
  const laying = method === "exact" ? byBlockade : directLayout;
  const direct = canBeDirect
    ? withTailsJudged(yield* asStage(laying(problem, directOptions), 0, 0.5), problem)
    : undefined;
  if (direct && (method === "direct" || !direct.flaw)) return direct;

  const hasMap = device.dmms.length > 0;
  const field = within(maxGadgetAtoms);
  const isWorthTrying = method !== "direct" && hasRoom && (isSizeWanted || count <= field.maxAtoms + 1);
  const { layout, need } = isWorthTrying
    ? yield* asStage(gadgetLayout(problem, { ...options, field, hasMap, isSizeWanted }), 0.5, 1)
    : {};
  const exact = layout && { ...withTailsJudged(layout, problem), ownFlaw: direct?.ownFlaw };
  // A direct layout whose only flaw is its tails may still be the better one.
  const rival = direct?.isExact && (direct.unitUm || !(whole.hasRows || whole.traps)) ? direct : undefined;
  const rank = (one: Layout): number => promise(one, costStep(problem), options);
  if (exact && !(exact.flaw && rival && rank(rival) > rank(exact))) return exact;
  if (rival) return rival;
  // A QUBO's wires have weights, so without a map the nearest direct layout is all there is.
  const lacksMap = isWorthTrying && !hasMap && !problem.isConstrained && !need;
  if (lacksMap && direct && method === "auto") return direct;
  if (lacksMap) refuseWeights(problem, device);

  const size = need
    ? `The smallest exact layout found needs ${need.atoms} atoms in ${need.widthUm} × ${need.heightUm} µm`
    : hasRoom
      ? `No exact layout was found for ${count} variables`
      : `The problem needs at least ${count} atoms, and ${Math.ceil((Math.sqrt(3) / 2) * count * leastDistanceUm(device) ** 2)} µm² for them`;
  const most = (hasRoom ? field : options.field).maxAtoms;
  const limit =
    most < whole.maxAtoms
      ? `the limit is ${most} atoms (maxAtoms)`
      : `${device.name} ${describeField(whole, device)}`;
  throw new RydkitError(
    "embedding-failed",
    `${size}, and ${limit}. Choose a larger device, try the exact reductions (--reduce), or let solve cut the problem into pieces (--decompose).`,
    { atoms: count, ...need, maxAtoms: most, device: device.name },
  );
}

/** Where the tails count for as much as the problem's terms, the disks no longer describe the atoms. */
function withTailsJudged(layout: Layout, problem: Problem): Layout {
  const { atoms, method, tailSpread = 0, detuning, flaw } = layout;
  const shift = (tailSpread * atoms.reduce((most, { weight }) => Math.max(most, weight), 0)) / detuning;
  const sizes = problem.linear.map(Math.abs);
  const isDirect = atoms.every(({ role }) => role === "variable");
  // The tails of a large direct layout, or of the user's own, are those of its graph: no other would do better.
  if (flaw || method === "own-coordinates" || (isDirect && atoms.length > FEW_ATOMS)) return layout;
  const allowed = isDirect
    ? sizes.reduce((sum, size) => sum + size) / sizes.length
    : Math.max(TAIL_STEPS * costStep(problem), TAIL_SHARE * Math.max(...sizes));
  if (shift <= allowed) return layout;
  return { ...layout, flaw: `the tails of 1/r⁶ shift values by about ${formatNumber(shift, 2)}` };
}

/** The share of the pairs that lie in a triangle. */
function triangleShare(problem: Problem): number {
  const neighbours = problem.links.map((row) => new Set(row.map(({ to }) => to)));
  const pairs = pairsOf(problem);
  return (
    pairs.filter(([i, j]) => problem.links[i].some(({ to }) => neighbours[j].has(to))).length / pairs.length
  );
}

function compiled(layout: Layout, problem: Problem, settings: RegisterSettings, device: Device): Prepared {
  const sweep = compileSweep(layout, { ...settings, device, field: fieldOf(device) });
  const warnings = [
    layout.ownFlaw && `The graph's own coordinates were not used, as ${layout.ownFlaw}.`,
    !sweep.flaw &&
      sweep.tailError > costStep(problem) &&
      `The tails of 1/r⁶ shift values by about ${formatNumber(sweep.tailError, 2)}, so the atoms' ground state may fall that far short of the optimum.`,
    ...sweep.program.compilationReport.warnings.map(({ message }) => message),
  ];
  return { ...layout, ...sweep, warnings: warnings.filter((warning) => typeof warning === "string") };
}

function refuseWeights({ isConstrained, linear }: Problem, { name }: Device): never {
  const cause = isConstrained
    ? "Unequal node weights"
    : needsDetuningMap(linear)
      ? "Unequal diagonal entries, after any flips,"
      : "The wires that carry these couplings";
  throw new RydkitError(
    "unsupported",
    `${cause} need a detuning map, and ${name} has none. Use AnalogDeviceWithDMM (--device analog-with-dmm), or name no device.`,
    { device: name },
  );
}
