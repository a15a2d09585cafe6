import { AnalogDeviceWithDMM } from "../devices/built-in.js";
import { embeddingFit } from "../embedding/fit.js";
import type { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { LocalEmulator } from "../execution/local-emulator.js";
import { QPU } from "../execution/qpu.js";
import { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import type { AsyncOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { Random } from "../numerics/random.js";
import { runStepsAsync, type Steps } from "../numerics/steps.js";
import { conclude, type Outcome, randomShotCount } from "./conclude.js";
import { readMeasured } from "./decode.js";
import { solveByPieces } from "./decompose.js";
import { placed } from "./encode.js";
import { unfaithful } from "./encoding.js";
import { stateProblem } from "./inputs.js";
import { checkSolveOptions, type SolveQuboOptions, type SolveSettings } from "./options.js";
import { type Problem, pairsOf } from "./problem.js";
import { type Reduction, reduce } from "./reductions.js";
import { type Prepared, prepareRegisters, type RegisterSettings, type Registers } from "./registers.js";
import type { Solution, SolutionPart } from "./solution.js";
import type { ProblemKind, Statement } from "./statement.js";
import { readRandomShots, readShots } from "./way-back.js";

const DEFAULT_SHOTS = 1000;
/** What an emulator runs within minutes, and what it runs hundreds of times within a minute. */
const [EMULATED_ATOMS, EMULATED_PIECE_ATOMS] = [24, 13];
/** A piece's share of the work that a whole problem's layout may take. */
const PIECE_EFFORT = 0.1;
/** The share of the progress at which the embedding ends, and the run. */
const [EMBEDDED, MEASURED] = [0.1, 0.98];

export async function solveAs(
  kind: ProblemKind,
  data: MatrixLike | DataGraph,
  options: SolveQuboOptions,
  caller: string,
): Promise<Solution> {
  const settings = checkSolveOptions(options, caller);
  return solve(stateProblem(kind, data, settings.labels, caller), settings);
}

export interface Job extends SolveSettings {
  /** Whether shots cost money. Default: whether the backend is a `QPU`. */
  readonly isHardware?: boolean;
}

/** The registers that hold the whole problem, or else what is left of it to be solved in pieces of some size. */
export type Plan = Registers | (Reduction & { readonly pieceAtoms: number });

/** Every register is compiled before any is run, so that a refusal costs no shots. */
export function* planSolve({ problem, coords }: Statement, job: Job): Steps<Plan> {
  const { isHardware = job.backend instanceof QPU, decompose = !isHardware, maxAtoms } = job;
  const maxGadgetAtoms = maxAtoms ?? (isHardware ? Infinity : EMULATED_ATOMS);
  const settings = { ...job, coords, maxGadgetAtoms, isSizeWanted: false };
  if (!job.reduce) {
    const isLastTry = job.reduce === false && !decompose;
    const whole = yield* ifItFits(
      prepareRegisters(problem, { ...settings, isSizeWanted: isLastTry }),
      isLastTry,
    );
    if (whole) return whole;
  }
  const reduction = job.reduce === false ? { kernel: problem, eliminations: [] } : yield* reduce(problem);
  const { kernel, eliminations } = reduction;
  const isNew = job.reduce || eliminations.length > 0 || !decompose;
  const rest =
    isNew &&
    (yield* ifItFits(
      prepareRegisters(kernel, { ...settings, isSizeWanted: !decompose }, eliminations),
      !decompose,
    ));
  const most = isHardware ? (job.device ?? new AnalogDeviceWithDMM()).maxAtomNum : null;
  return rest || { ...reduction, pieceAtoms: maxAtoms ?? most ?? EMULATED_PIECE_ATOMS };
}

export async function solve(statement: Statement, job: Job): Promise<Solution> {
  const { seed, signal, numShots = DEFAULT_SHOTS, isHardware = job.backend instanceof QPU } = job;
  let reached = 0;
  const report = (fraction: number): void => {
    if (fraction > reached) job.onProgress?.(fraction);
    reached = Math.max(reached, fraction);
  };
  const stage = (from: number, to: number): AsyncOptions => ({
    signal,
    onProgress: (fraction) => report(fraction < 1 ? from + (to - from) * fraction : to),
  });
  const plan = await runStepsAsync(planSolve(statement, job), stage(0, EMBEDDED));

  async function run(
    prepared: Registers,
    runSeed: number,
    randomShots: number,
    options: AsyncOptions,
  ): Promise<Outcome> {
    const { registers, wayBack, flips, flaws, device } = prepared;
    if (flaws.length > 0 && !(job.allowUnfaithful ?? !isHardware)) throw unfaithful(prepared.warnings);
    const backend = job.backend ?? new LocalEmulator({ numShots, seed: runSeed });
    const results =
      registers.length > 0
        ? await backend.run(
            registers.map(({ program }) => program),
            options,
          )
        : [];
    const measured = registers.map(({ atoms }, k) => {
      if (!results[k]?.finalBitstrings.size)
        refuse(
          `The solver needs bitstrings of ${atoms.length} atoms from the end of the sequence, and the backend gave none. ` +
            "The error's data.results holds what it gave, with any shots that began with empty sites.",
          { results },
        );
      return readMeasured(
        results[k],
        atoms.map(({ id }) => id),
      );
    });
    const sizes = registers.map(({ atoms }) => atoms.length);
    return {
      counts: readShots(
        wayBack,
        measured.map(({ counts }) => counts),
        runSeed,
      ),
      randomCounts: readRandomShots(wayBack, sizes, randomShots, new Random(runSeed, 3)),
      wayBack,
      flips,
      isFaithful: flaws.length === 0,
      isDecomposed: false,
      device: device.name,
      seed,
      parts: registers.map((register, k) => partOf(register, results[k])),
      warnings: [...prepared.warnings, ...measured.flatMap(({ warnings }) => warnings)],
    };
  }

  async function runInPieces(reduction: Reduction, maxAtoms: number): Promise<Outcome> {
    const randomShots = Math.ceil(randomShotCount(statement) / 5);
    const runPiece = async (
      piece: Problem,
      pieceSeed: number,
      done: number,
    ): Promise<Outcome | undefined> => {
      report(EMBEDDED + (MEASURED - EMBEDDED) * done);
      const settings: RegisterSettings = {
        ...job,
        seed: pieceSeed,
        maxAtoms,
        isSizeWanted: false,
        effort: PIECE_EFFORT,
      };
      const prepared = await runStepsAsync(ifItFits(prepareRegisters(piece, settings)), { signal });
      if (!prepared || (prepared.flaws.length > 0 && job.method !== "direct" && pairsOf(piece).length > 1))
        return undefined;
      return run(prepared, pieceSeed, randomShots, { signal });
    };
    const outcome = await solveByPieces(reduction, maxAtoms, seed, runPiece);
    const note = `The problem does not fit whole, so it was solved in ${outcome.parts.length} pieces of up to ${maxAtoms} atoms. A shot holds the best answer so far outside its piece, so compare its shares only with the random bits'.`;
    return { ...outcome, warnings: [note, ...outcome.warnings] };
  }

  const outcome =
    "registers" in plan
      ? await run(plan, seed, randomShotCount(statement), stage(EMBEDDED, MEASURED))
      : await runInPieces(plan, plan.pieceAtoms);
  return runStepsAsync(conclude(statement, outcome), stage(MEASURED, 1));
}

function* ifItFits(steps: Steps<Registers>, mustFit = false): Steps<Registers | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    if (mustFit || !(error instanceof RydkitError && error.code === "embedding-failed")) throw error;
    return undefined;
  }
}

function partOf(register: Prepared, results: Results): SolutionPart {
  const { atoms, points, neighbours, method, flaw, program, radius, couplings } = register;
  const graph = DataGraph.fromNodes(atoms.map(({ id }) => id));
  for (const [a, others] of neighbours.entries()) {
    for (const [k, b] of others.entries())
      if (b > a) graph.addEdge(atoms[a].id, atoms[b].id, couplings ? { weight: couplings[a][k] } : {});
  }
  graph.coords = points;
  const fit = embeddingFit(graph, couplings ? {} : { radius });
  return { graph, method, ...placed(register), fit, isFaithful: !flaw, program, results };
}
