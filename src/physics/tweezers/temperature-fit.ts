import { RydkitError } from "../../errors.js";
import { checkOptions, checkValue } from "../../input/options.js";
import {
  number,
  numberList,
  object,
  openObject,
  optional,
  orEmpty,
  positive,
  positiveShare,
  refined,
  share,
  withDefault,
} from "../../input/rules.js";
import { runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import {
  checkReleaseTimes,
  type Recapture,
  type RecaptureOptions,
  type Release,
  recapture,
  releaseFields,
} from "./recapture.js";
import { atomFields, type TweezerAtom } from "./setup.js";

/** Temperatures are sought between these shares of the trap's depth. */
const COLDEST = 1e-5;
const HOTTEST = 1;
/** A simulated curve is rough, so its slope is taken over a wide step in ln T. */
const SLOPE_STEP = 0.15;
const MAX_ITERATIONS = 30;

/** A measured release-and-recapture curve. */
export interface RecaptureData {
  /** In µs, never falling. */
  readonly times: ArrayLike<number>;
  readonly probabilities: ArrayLike<number>;
  /** Of each probability. Default: the same for all, estimated from their scatter. */
  readonly errors?: ArrayLike<number>;
}

export interface TemperatureFitOptions extends Omit<RecaptureOptions, "atom" | "samples"> {
  /** A temperature, if given, is the first guess. */
  readonly atom?: Partial<TweezerAtom>;
  /** The share of atoms that are seen again when the trap stays on. Default: 1. */
  readonly survival?: number;
}

/** The temperature whose curve is closest to the data. */
export interface TemperatureFit {
  /** In µK. */
  readonly temperature: number;
  /** In µK, from the data's errors and the simulation's own. */
  readonly standardError: number;
  /** The fitted curve at the data's times. */
  readonly probabilities: Float64Array;
  /** The root-mean-square gap between the data and the curve. */
  readonly residual: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

/** Finds the temperature whose release-and-recapture curve is closest to a measured one, by least squares. */
export async function fitTemperature(
  data: RecaptureData,
  options: TemperatureFitOptions,
): Promise<TemperatureFit> {
  checkArity("fitTemperature", arguments, 2);
  const dataRule = refined(
    openObject({
      times: numberList(number(), 2),
      probabilities: numberList(share),
      errors: optional(numberList(positive)),
    }),
    ({ times, probabilities, errors = times }) =>
      probabilities.length === times.length && errors.length === times.length,
    "expected one probability, and one error if any, for each time",
  );
  const fields = {
    ...releaseFields(),
    atom: orEmpty(object({ ...atomFields, temperature: optional(positive) })),
    survival: withDefault(positiveShare, 1),
  };
  const { atom, survival, ...rest } = checkOptions(fields, options, "fitTemperature options");
  const release = {
    ...rest,
    atom: { mass: atom.mass, temperature: atom.temperature ?? rest.trap.depth / 20 },
  };
  return runStepsAsync(descend(checkValue(dataRule, data, "recapture data"), release, survival), options);
}

/** Gauss–Newton steps in ln T. Every curve is drawn with the same random numbers. */
function* descend(data: RecaptureData, release: Release, survival: number): Steps<TemperatureFit> {
  const times = checkReleaseTimes(data.times);
  const weights = times.map((_, k) => (data.errors?.[k] ?? 1) ** -2);
  const sum = (term: (k: number) => number): number =>
    weights.reduce((total, weight, k) => total + weight * term(k), 0);
  const simulate = (temperature: number): Steps<Recapture> =>
    recapture(times, { ...release, atom: { ...release.atom, temperature } });

  let { temperature } = release.atom;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const curve = yield* simulate(temperature);
    const hotter = yield* simulate(temperature * Math.exp(SLOPE_STEP));
    const colder = yield* simulate(temperature * Math.exp(-SLOPE_STEP));
    const slopes = hotter.probabilities.map(
      (value, k) => (survival * (value - colder.probabilities[k])) / (2 * SLOPE_STEP),
    );
    const gaps = curve.probabilities.map((value, k) => data.probabilities[k] - survival * value);
    const information = sum((k) => slopes[k] ** 2);
    const step = sum((k) => slopes[k] * gaps[k]) / information;
    // The points of a simulated curve share their atoms, so their errors are added as if they moved together.
    const simulationError =
      sum((k) => Math.abs(slopes[k]) * survival * curve.standardErrors[k]) / information;
    if (Math.abs(step) <= Math.min(simulationError, SLOPE_STEP)) {
      const remaining = gaps.map((gap, k) => gap - step * slopes[k]);
      const variance = data.errors ? 1 : sum((k) => remaining[k] ** 2) / (times.length - 1);
      const fitted = temperature * Math.exp(step);
      return {
        temperature: fitted,
        standardError: fitted * Math.hypot(Math.sqrt(variance / information), simulationError),
        probabilities: remaining.map((gap, k) => data.probabilities[k] - gap),
        residual: Math.sqrt(remaining.reduce((total, gap) => total + gap * gap, 0) / times.length),
        seed: release.seed,
      };
    }
    // Where the curve is flat, only the sign of the gaps says which way to go.
    temperature *= Math.exp(
      information > 0 ? Math.max(-1, Math.min(1, step)) : -Math.sign(sum((k) => gaps[k])),
    );
    if (temperature < COLDEST * release.trap.depth || temperature > HOTTEST * release.trap.depth) break;
    yield 1 - 2 ** -(iteration + 1);
  }
  const message = `No temperature below the trap's depth of ${release.trap.depth} µK fits the data. The times must be in µs, and span the fall of the curve.`;
  throw new RydkitError("not-converged", message, { temperature });
}
