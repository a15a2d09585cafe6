import { RydkitError } from "../../errors.js";
import { densityMatrixEngine } from "../density-matrix/engine.js";
import type { Cost, CutOptions, Engine, EngineJob, EngineName, EngineSession } from "../engines/engine.js";
import { mpsEngine } from "../engines/mps/engine.js";
import { strictSubspaceEngine, subspaceEngine } from "../engines/subspace/engine.js";
import type { EmulationOptions } from "../options.js";
import { stateVectorEngine } from "../state-vector/engine.js";
import type { Emulation } from "./emulation.js";

const WHOLE_SPACE_ENGINES: readonly Engine[] = [stateVectorEngine, densityMatrixEngine];
const CUTTING_ENGINES: readonly Engine[] = [subspaceEngine, mpsEngine];
const ENGINES: readonly Engine[] = [...WHOLE_SPACE_ENGINES, ...CUTTING_ENGINES];

const ENGINE_OF_OPTION: Readonly<Record<keyof CutOptions, EngineName>> = {
  blockadeRadiusUm: "subspace",
  precision: "mps",
  maxBond: "mps",
  checkpoint: "mps",
};

/** A density matrix has no sampling error. This many trajectories would bring theirs down to 1%. */
const TRAJECTORIES_OF_EQUAL_WORTH = 2500;
/** On one thread. Costing the engine would take more than about 1% of a shorter run. */
const WORTH_COSTING_SECONDS = new Map<Engine, number>([
  [subspaceEngine, 1],
  [mpsEngine, 3],
]);
/** A forecast above this error is too rough to be worth `LONG_WAIT` times the time. */
const ROUGH_ERROR = 0.1;
const LONG_WAIT = 100;

/** An engine's needs for a job, or why it cannot run it. */
export type EngineEstimate = { readonly engine: EngineName; readonly isChosen: boolean } & (
  | (Cost & { readonly trajectories: number })
  | { readonly refusal: string }
);

export interface Choice {
  readonly engine: Engine;
  readonly job: EngineJob;
  readonly cost: Cost;
}

type Assessment = Choice | RydkitError;

const isChoice = (assessment: Assessment): assessment is Choice => !(assessment instanceof RydkitError);

function assess(engine: Engine, emulation: Emulation, toleranceShare = 1): Assessment {
  try {
    const asked = emulation.jobOn(engine);
    const job = { ...asked, tolerance: asked.tolerance * toleranceShare };
    return { engine, job, cost: engine.cost(job) };
  } catch (error) {
    if (error instanceof RydkitError) return error;
    throw error;
  }
}

/** A cutting engine, if its cut and its integration can each keep to half of the tolerance. */
function withinTolerance(engine: Engine, emulation: Emulation): Choice | undefined {
  const strict = assess(engine === subspaceEngine ? strictSubspaceEngine : engine, emulation, 1 / 2);
  return isChoice(strict) && strict.cost.cutError <= strict.job.tolerance ? strict : undefined;
}

/** The engine that the options name, by itself or through one of its own options. */
function requiredEngine(options: EmulationOptions): Engine | undefined {
  let name = options.engine === "auto" ? undefined : options.engine;
  let reason = `the engine is ${name}`;
  for (const [option, owner] of Object.entries(ENGINE_OF_OPTION)) {
    if (options[option as keyof CutOptions] === undefined) continue;
    if (name && name !== owner) {
      const message = `The option ${option} is for the ${owner} engine, but ${reason}. Leave one of the two out.`;
      throw new RydkitError("invalid-argument", message, { option, engine: name });
    }
    if (!name) [name, reason] = [owner, `${option} is for the ${owner} engine`];
  }
  const engine = ENGINES.find((other) => other.name === name);
  if (name && !engine) throw new RydkitError("unsupported", `There is no ${name} engine.`);
  return engine;
}

/** Costs are for one thread, so that the choice, and with it the results, do not depend on the machine's cores. */
function chooseFreely(emulation: Emulation): { choice: Assessment; meetsTolerance: boolean } {
  const { jumpOperators, initialState } = emulation.systems.steady;
  const isMixed = jumpOperators.length > 0 || initialState?.kind === "density-matrix";
  const weighsAccuracy = emulation.askedTrajectories === undefined && !emulation.systems.isRandom;
  const price = ({ job, cost }: Choice): number =>
    weighsAccuracy && job.trajectories > 1
      ? (cost.seconds * TRAJECTORIES_OF_EQUAL_WORTH) / job.trajectories
      : cost.seconds;

  const whole = WHOLE_SPACE_ENGINES.filter((engine) => isMixed || !engine.averagesJumps).map((engine) =>
    assess(engine, emulation),
  );
  const choices = whole.filter(isChoice);
  for (const [engine, leastSeconds] of WORTH_COSTING_SECONDS) {
    if (choices.length > 0 && least(choices, price).cost.seconds < leastSeconds) break;
    const choice = withinTolerance(engine, emulation);
    if (choice) choices.push(choice);
  }
  if (choices.length > 0) return { choice: least(choices, price), meetsTolerance: true };

  const cutting = CUTTING_ENGINES.map((engine) => assess(engine, emulation));
  const choice = cutting.some(isChoice)
    ? bestOf(cutting.filter(isChoice))
    : refusalOf([...whole, ...cutting] as RydkitError[]);
  return { choice, meetsTolerance: false };
}

/** The smallest expected error, and of equal ones the quickest. */
function bestOf(choices: readonly Choice[]): Choice {
  // Expected errors end at 1, so they cannot tell a rough subspace from a meaningless one.
  const sound = choices.filter(
    ({ engine, job }) => engine !== subspaceEngine || !subspaceEngine.layoutOf(job).cutsFreePairs,
  );
  const quickestFirst = (sound.length > 0 ? sound : choices).toSorted(
    (a, b) => a.cost.seconds - b.cost.seconds,
  );
  const isWorthWaiting = ({ cost }: Choice): boolean =>
    cost.cutError <= ROUGH_ERROR || cost.seconds <= LONG_WAIT * quickestFirst[0].cost.seconds;
  return least(quickestFirst.filter(isWorthWaiting), ({ cost }) => cost.cutError);
}

function least(choices: readonly Choice[], figure: (choice: Choice) => number): Choice {
  return choices.reduce((best, choice) => (figure(choice) < figure(best) ? choice : best));
}

/** Gives every engine's reason, and the code of the first. */
function refusalOf(refusals: readonly RydkitError[]): RydkitError {
  const reasons = [...new Set(refusals.map(({ message }) => message))];
  if (reasons.length === 1) return refusals[0];
  return new RydkitError(
    refusals[0].code,
    `No engine can run this job.\n${reasons.join("\n")}`,
    refusals[0].data,
  );
}

function choose(emulation: Emulation): { choice: Assessment; meetsTolerance?: boolean } {
  const required = requiredEngine(emulation.options);
  return required ? { choice: assess(required, emulation) } : chooseFreely(emulation);
}

/** Says so in the warnings when `auto` must take an engine that misses the tolerance, or when one turns out to. */
export function chooseEngine(emulation: Emulation): Choice {
  const { choice, meetsTolerance } = choose(emulation);
  if (!isChoice(choice)) throw choice;
  const { engine, cost } = choice;
  if (meetsTolerance === undefined || WHOLE_SPACE_ENGINES.includes(engine)) return choice;
  const { tolerance } = emulation.jobOn(engine);
  if (meetsTolerance) {
    return {
      ...choice,
      engine: { ...engine, open: async (job) => watched(await engine.open(job), tolerance) },
    };
  }
  emulation.warnings.push(
    `No engine that fits is expected to meet the tolerance of ${tolerance}. The best is ${engine.name}, ` +
      `whose cut of the state space was expected to cost up to ${cost.cutError.toPrecision(2)}.`,
  );
  return choice;
}

function watched(session: EngineSession, tolerance: number): EngineSession {
  return {
    lanes: session.lanes,
    get threads() {
      return session.threads;
    },
    async evolve(trajectory, lane) {
      const outcome = await session.evolve(trajectory, lane);
      if (outcome.errorEstimate <= tolerance) return outcome;
      const warning =
        `The cut of the state space cost more than expected: one evolution's error estimate of ${outcome.errorEstimate.toPrecision(2)} ` +
        `misses the tolerance of ${tolerance}.`;
      return { ...outcome, warnings: [warning, ...outcome.warnings] };
    },
    close: () => session.close(),
  };
}

export function estimatesOf(emulation: Emulation): EngineEstimate[] {
  const { choice, meetsTolerance } = choose(emulation);
  return ENGINES.map((engine) => {
    const isChosen = isChoice(choice) && choice.engine.name === engine.name;
    const isStrict = meetsTolerance && CUTTING_ENGINES.includes(engine);
    const assessment = isChosen
      ? choice
      : ((isStrict ? withinTolerance(engine, emulation) : undefined) ?? assess(engine, emulation));
    if (!isChoice(assessment)) return { engine: engine.name, isChosen, refusal: assessment.message };
    const { cost, job } = assessment;
    return {
      engine: engine.name,
      isChosen,
      ...cost,
      seconds: cost.seconds / job.threads,
      trajectories: job.trajectories,
    };
  });
}
