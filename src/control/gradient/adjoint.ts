// The adjoint method. For an objective J of the final state, with the costate λ(T) = ∂J/∂ψ*(T) run back
// under the same H, a change δH(t) changes J by 2 Im ∫ ⟨λ(t)|δH(t)|ψ(t)⟩ dt. The way back is a run
// forwards: φ(t) = ψ*(T − t) and μ(t) = λ*(T − t) follow H*(T − t). Neither is ever stored.

import type { AtomSystem } from "../../emulators/model/system.js";
import { Extrapolation, WEIGHTS } from "../../emulators/stepping/extrapolation.js";
import type { Integrator } from "../../emulators/stepping/integrator.js";
import { pilot } from "../../emulators/stepping/pilot.js";
import type { Propagator } from "../../emulators/stepping/propagator.js";
import { stepStages } from "../../emulators/stepping/schemes.js";
import { planAttempt } from "../../emulators/stepping/session.js";
import { integrate } from "../../emulators/stepping/step-control.js";
import { planSteps } from "../../emulators/stepping/step-plan.js";
import { type FloatArray, innerProduct } from "../../numerics/linear-algebra/vectors.js";
import type { Bench } from "./bench.js";
import { rulesOf, type Stretch, stretchesOf } from "./quadrature.js";
import { Slopes } from "./slopes.js";
import { fillProducts } from "./state-basis.js";

/** A first state, by the index of each basis state that it has. */
export type Amplitudes = readonly (readonly [index: number, re: number, im: number])[];

/** An objective in one basis. Lists of states go by draw of the noise, and then by first state. */
export interface Score {
  readonly firstStates: readonly Amplitudes[];
  /** The value is the mean over the draws. */
  evaluate(states: readonly (readonly FloatArray[])[]): {
    value: number;
    costateOf(draw: number, input: number): FloatArray;
  };
}

/** An optimiser keeps these between its gradients, so that steps which were too long are not tried again. */
export interface StepHints {
  forwards?: number;
  backwards?: number;
}

export interface Accuracy {
  readonly tolerance: number;
  readonly judgesPopulations: boolean;
  readonly hints: StepHints;
}

/** In rad of the fastest motion, at a tolerance of 1e-4. */
const USUAL_STEP_PHASE = 2.4;
/** In a small state the fastest motion has a large share, and steps are cheap. */
const FEW_STATES = 2 ** 8;
const FEW_STATES_STEP_PHASE = 1.2;
const MAX_STEP_PHASE = 2.6;
/** In tolerances: how far the rule of lower order may be off in all, and the state that comes back. */
const RULE_ERROR = 200;
const RETURN_ERROR = 30;
/** Rounding hides a smaller distance between two states. */
const LEAST_DISTANCE = 1e-7;
const MAX_ATTEMPTS = 4;

/** The final state, in memory of its own. */
export async function runForwards(
  bench: Bench,
  system: AtomSystem,
  first: Amplitudes,
  { hints, ...accuracy }: Accuracy,
  onProgress: (fraction: number) => void,
): Promise<{ state: FloatArray; errorEstimate: number }> {
  const { copies, pace, sweepRounding, split } = bench;
  const propagators = copies.propagators.map((own) =>
    startingFrom(own, (data) => writeAmplitudes(data, first)),
  );
  const space = { createCopies: () => ({ ...copies, propagators }), createPropagator: () => propagators[0] };
  const extrapolation = new Extrapolation(space, pace);
  const integrator: Integrator = {
    paceOn: () => pace,
    attempt(attempt) {
      hints.forwards = attempt.stepPhase;
      return extrapolation.attempt(attempt);
    },
  };
  const goal = { ...accuracy, outputTimesNs: [system.durationNs] };
  if (bench.isPiloted && hints.forwards === undefined) {
    const lane = {
      integrator: new Extrapolation({ ...space, createCopies: () => copies }, pace),
      split,
      sweepRounding,
    };
    hints.forwards = (await pilot({ ...goal, system }, async () => lane)).stepPhase;
  }
  const trajectory = { system: { ...system, initialState: undefined }, candidates: [] };
  const attempt = planAttempt({ integrator, split, sweepRounding }, trajectory, goal, {
    stepPhase: hints.forwards,
  });
  const { errorEstimate } = await integrate(integrator, { ...attempt, onProgress }, accuracy.tolerance);
  return { state: (await copies.combine(WEIGHTS)).answer.data.slice(), errorEstimate };
}

/** The same propagator, whose restart leaves it in another state. */
function startingFrom(propagator: Propagator, write: (data: FloatArray) => void): Propagator {
  let isWritten = false;
  return {
    get isParallel() {
      return propagator.isParallel;
    },
    restart(split) {
      propagator.restart(split);
      isWritten = false;
    },
    async setPairs(pairs) {
      if (!isWritten) write((await propagator.read()).data);
      isWritten = true;
      await propagator.setPairs(pairs);
    },
    advance: (...args) => propagator.advance(...args),
    applyToAtom: (...args) => propagator.applyToAtom(...args),
    read: () => propagator.read(),
  };
}

function writeAmplitudes(data: FloatArray, amplitudes: Amplitudes): void {
  data.fill(0);
  for (const [index, re, im] of amplitudes) data.set([re, im], 2 * index);
}

export interface Ends {
  readonly first: Amplitudes;
  readonly state: FloatArray;
  readonly costate: FloatArray;
}

/** Refines its steps until the slopes are as accurate as the tolerance asks, or else reports how far off they are. */
export async function runBackwards(
  bench: Bench,
  system: AtomSystem,
  ends: Ends,
  { tolerance, hints, needsPairs }: Accuracy & { readonly needsPairs: boolean },
  onProgress: (fraction: number) => void,
): Promise<Slopes> {
  const usual = bench.basis.size < FEW_STATES ? FEW_STATES_STEP_PHASE : USUAL_STEP_PHASE;
  let stepPhase = hints.backwards ?? Math.min(MAX_STEP_PHASE, usual * (tolerance / 1e-4) ** 0.25);
  for (let attempt = 1; ; attempt++) {
    const slopes = await attemptBackwards(
      bench,
      system,
      ends,
      { stepPhase, tolerance, needsPairs },
      onProgress,
    );
    const excess = Math.max(
      slopes.ruleError / (RULE_ERROR * tolerance),
      slopes.stateError / Math.max(RETURN_ERROR * tolerance, LEAST_DISTANCE),
    );
    if (excess <= 1 || attempt === MAX_ATTEMPTS) return slopes;
    stepPhase *= Math.max(0.3, 0.85 * excess ** -0.25);
    hints.backwards = stepPhase;
  }
}

/** H*(T − t) */
function reversed({ terms, interactions, durationNs, ...rest }: AtomSystem): AtomSystem {
  return {
    ...rest,
    durationNs,
    initialState: undefined,
    terms: terms.map((term) => ({
      ...term,
      values: term.values.toReversed(),
      weights: term.isImaginary ? term.weights.map((weight) => -weight) : term.weights,
    })),
    interactions: interactions
      .map((epoch, at) => ({ ...epoch, startNs: durationNs - (interactions[at + 1]?.startNs ?? durationNs) }))
      .reverse(),
  };
}

async function attemptBackwards(
  { copies, basis, scheme, split: splitOf }: Bench,
  system: AtomSystem,
  { first, state, costate }: Ends,
  { stepPhase, tolerance, needsPairs }: { stepPhase: number; tolerance: number; needsPairs: boolean },
  onProgress: (fraction: number) => void,
): Promise<Slopes> {
  const split = splitOf(reversed(system));
  const pair = [costate, state].map((own, at) =>
    startingFrom(copies.propagators[at], (data) => {
      for (let k = 0; k < data.length; k++) data[k] = k & 1 ? -own[k] : own[k];
    }),
  );
  const slopes = new Slopes(system);
  const [products, pairSums] = needsPairs ? [new Float64Array(basis.size), new Float64Array(basis.size)] : [];
  const readData = (): Promise<FloatArray[]> => Promise.all(pair.map(async (own) => (await own.read()).data));
  const takeReading = async (): Promise<Float64Array> => {
    const [mu, phi] = await readData();
    const reading = new Float64Array(slopes.entries);
    await basis.transitions(mu, phi, reading);
    if (products) fillProducts(products, mu, phi);
    return reading;
  };
  let last: Float64Array | undefined;
  const cross = async (stretch: Stretch): Promise<void> => {
    const { timesNs, curve } = stretch;
    const rules = rulesOf(stretch);
    const totals = new Float64Array(timesNs.length);
    for (const { firstReading, weights } of rules)
      for (let k = 0; k < weights.length; k++) totals[firstReading + k] += weights[k];
    const readings: Float64Array[] = [];
    for (const [at, timeNs] of timesNs.entries()) {
      if (at > 0) {
        const stages = [...stepStages(scheme, timesNs[at - 1], timeNs, 1, curve)];
        // A failure waits for the other state, since the memory is given back after it.
        for (const outcome of await Promise.allSettled(
          pair.map((own) => own.advance(stages, timeNs, () => {})),
        ))
          if (outcome.status === "rejected") throw outcome.reason;
      }
      if (at > 0 || !last) last = await takeReading();
      readings.push(last);
      if (pairSums && products)
        for (let k = 0; k < products.length; k++) pairSums[k] += totals[at] * products[k];
      onProgress(timeNs / system.durationNs);
    }
    slopes.addStretch(rules, readings, stretch.hiddenError);
  };

  for (const own of pair) own.restart(split);
  for (const { pairs, pieces } of planSteps(split, [system.durationNs], [], tolerance, {
    followsEveryPiece: true,
  }).segments) {
    for (const own of pair) if (pairs) await own.setPairs(pairs);
    for (const piece of pieces) for (const stretch of stretchesOf(piece, stepPhase)) await cross(stretch);
  }
  if (pairSums) slopes.setPairs(basis, pairSums);
  slopes.stateError = distanceFromStart((await readData())[1], first);
  return slopes;
}

/** How far φ(T) is from ψ*(0), apart from a global phase. It shows the error of both ways. */
function distanceFromStart(phi: FloatArray, first: Amplitudes): number {
  let [re, im] = [0, 0];
  for (const [index, x, y] of first) {
    re += x * phi[2 * index] - y * phi[2 * index + 1];
    im += x * phi[2 * index + 1] + y * phi[2 * index];
  }
  return Math.sqrt(Math.max(0, 1 - (re * re + im * im) / innerProduct(phi, phi).re));
}
