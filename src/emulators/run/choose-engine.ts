import { RydkitError } from "../../errors.js";
import { refuse } from "../../input/refuse.js";
import type { Cost, Engine, EngineJob, EngineSession, Offer } from "../engines/engine.js";
import { ENGINES, type EngineName } from "../engines/index.js";
import { checkPinned } from "../engines/kernels.js";
import type { EmulationOptions } from "../options.js";
import type { Emulation } from "./emulation.js";

/** A density matrix has no sampling error. This many trajectories would bring theirs down to 1%. */
const TRAJECTORIES_OF_EQUAL_WORTH = 2500;
/** A forecast above this error is too rough to be worth `LONG_WAIT` times the time. */
const ROUGH_ERROR = 0.1;
const LONG_WAIT = 100;
/** Forecasts cannot tell errors closer than this apart. */
const CLEARLY_BETTER = 0.5;

/** An engine's needs for a job, or why it cannot run it. */
export type EngineEstimate = { readonly engine: EngineName; readonly isChosen: boolean } & (
  | (Cost & { readonly trajectories: number })
  | { readonly refusal: string }
);

export interface Choice extends Offer {
  readonly engine: Engine<EngineName>;
  readonly job: EngineJob;
}

type Assessment = Choice | RydkitError;

const isChoice = (assessment: Assessment): assessment is Choice => !(assessment instanceof RydkitError);

function assess(engine: Engine<EngineName>, emulation: Emulation, purpose: EngineJob["purpose"]): Assessment {
  try {
    const job = emulation.jobOn(engine, purpose);
    const offer = engine.offer(job);
    const { kernel = "wasm", numberType = "float64" } = offer.cost;
    checkPinned(job, engine.name, { kernel, numberType });
    return { engine, job, ...offer, cost: { ...offer.cost, kernel, numberType } };
  } catch (error) {
    if (error instanceof RydkitError) return error;
    throw error;
  }
}

/** The offer of an engine that cuts, if its cut can keep to its share of the tolerance. */
function withinTolerance(engine: Engine<EngineName>, emulation: Emulation): Choice | undefined {
  const strict = assess(engine, emulation, "within-tolerance");
  return isChoice(strict) && strict.cost.cutError <= strict.job.tolerance ? strict : undefined;
}

/** The engine that the options name, by itself or through one of its own options. */
function requiredEngine(options: EmulationOptions): Engine<EngineName> | undefined {
  let required = ENGINES.find(({ name }) => name === options.engine);
  let reason = `the engine is ${options.engine}`;
  for (const owner of ENGINES) {
    const option = owner.cut?.options.find((own) => options[own] !== undefined);
    if (!option || owner === required) continue;
    const claim = `${option} is for the ${owner.name} engine`;
    if (required)
      refuse(`The option ${claim}, but ${reason}. Leave one of the two out.`, {
        option,
        engine: required.name,
      });
    [required, reason] = [owner, claim];
  }
  return required;
}

/** Costs are for one thread, so that the choice, and with it the results, do not depend on the machine's cores. */
function chooseFreely(emulation: Emulation): Assessment {
  const { jumpOperators, initialState } = emulation.systems.steady;
  const isMixed = jumpOperators.length > 0 || initialState?.kind === "density-matrix";
  const weighsAccuracy = emulation.askedTrajectories === undefined && !emulation.systems.isRandom;
  const price = ({ job, cost }: Choice): number =>
    weighsAccuracy && job.trajectories > 1
      ? (cost.seconds * TRAJECTORIES_OF_EQUAL_WORTH) / job.trajectories
      : cost.seconds;

  const whole = ENGINES.filter(({ cut, averagesJumps }) => !cut && (isMixed || !averagesJumps)).map(
    (engine) => assess(engine, emulation, "best-effort"),
  );
  const choices = whole.filter(isChoice);
  for (const engine of ENGINES) {
    if (!engine.cut) continue;
    if (choices.length > 0 && least(choices, price).cost.seconds < engine.cut.worthCostingSeconds) break;
    const choice = withinTolerance(engine, emulation);
    if (choice) choices.push(choice);
  }
  if (choices.length > 0) return least(choices, price);

  const cutting = ENGINES.filter(({ cut }) => cut).map((engine) => assess(engine, emulation, "best-effort"));
  return cutting.some(isChoice)
    ? bestOf(cutting.filter(isChoice))
    : refusalOf([...whole, ...cutting] as RydkitError[]);
}

/** The quickest, unless a slower one is expected to do clearly better. */
function bestOf(choices: readonly Choice[]): Choice {
  const sound = choices.filter(({ isLastResort }) => !isLastResort);
  const quickestFirst = (sound.length > 0 ? sound : choices).toSorted(
    (a, b) => a.cost.seconds - b.cost.seconds,
  );
  const isWorthWaiting = ({ cost }: Choice, { cost: quicker }: Choice): boolean =>
    cost.cutError < CLEARLY_BETTER * quicker.cutError &&
    (cost.cutError <= ROUGH_ERROR || cost.seconds <= LONG_WAIT * quicker.seconds);
  return quickestFirst.reduce((best, choice) => (isWorthWaiting(choice, best) ? choice : best));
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

function choose(emulation: Emulation): Assessment {
  const required = requiredEngine(emulation.options);
  return required ? assess(required, emulation, "requested") : chooseFreely(emulation);
}

const missesTolerance = ({ engine, job }: Choice): boolean =>
  engine.cut !== undefined && job.purpose === "best-effort";

/** Says so in the warnings when `auto` must take an engine that misses the tolerance, or when one turns out to. */
export function chooseEngine(emulation: Emulation): Choice {
  const choice = choose(emulation);
  if (!isChoice(choice)) throw choice;
  const { engine, job, cost, warnings = [] } = choice;
  const { tolerance } = emulation;
  emulation.warnings.push(...warnings);
  if (missesTolerance(choice)) {
    emulation.warnings.push(
      `No engine that fits is expected to meet the tolerance of ${tolerance}. The best is ${engine.name}, ` +
        `whose cut of the state space was expected to cost up to ${cost.cutError.toPrecision(2)}.`,
    );
  }
  if (job.purpose !== "within-tolerance") return choice;
  return { ...choice, open: async () => watched(await choice.open(), tolerance) };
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

/** On the job's threads. */
export function secondsOf({ cost, job, serialShare = 0 }: Choice): number {
  return cost.seconds * (serialShare + (1 - serialShare) / job.threads);
}

export function estimatesOf(emulation: Emulation): EngineEstimate[] {
  const choice = choose(emulation);
  const isStrict = isChoice(choice) && choice.job.purpose !== "requested" && !missesTolerance(choice);
  return ENGINES.map((engine) => {
    const isChosen = isChoice(choice) && choice.engine === engine;
    const strict = (): Choice | undefined =>
      isStrict && engine.cut ? withinTolerance(engine, emulation) : undefined;
    const assessment = isChosen ? choice : (strict() ?? assess(engine, emulation, "best-effort"));
    if (!isChoice(assessment)) return { engine: engine.name, isChosen, refusal: assessment.message };
    const { cost, job } = assessment;
    return {
      engine: engine.name,
      isChosen,
      ...cost,
      seconds: secondsOf(assessment),
      trajectories: job.trajectories,
    };
  });
}
