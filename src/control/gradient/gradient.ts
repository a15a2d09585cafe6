import { BASES } from "../../emulators/model/levels.js";
import { distance } from "../../graphs/geometry.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { flag, optional } from "../../input/rules.js";
import { sampleSequence } from "../../sequence/sampling/sampler.js";
import type { ChannelSamples } from "../../sequence/sampling/samples.js";
import type { Sequence } from "../../sequence/sequence.js";
import { type Objective, objectiveRule } from "../objective.js";
import { Family, type Tunable, type Variables, variablesRule } from "../tunable.js";
import { differentiate, reachOf } from "./chain-rule.js";
import { type Evaluation, Evaluator, type GradientRunOptions, runFields } from "./evaluation.js";
import type { Slopes } from "./slopes.js";

export interface GradientOptions<Values extends Variables = Variables> extends GradientRunOptions {
  /** Where to take the slopes. Default: the values in a sequence's file. */
  readonly variables?: Values;
  /** Whether to give the slopes by every sample and every atom's weight too. Default: false. */
  readonly bySample?: boolean;
  /** Whether to give the slopes by every atom's position too. Default: false. */
  readonly byPosition?: boolean;
}

/** The slopes by one channel's output, as `sampleSequence` gives it. They hold where the channel has a pulse, and are 0 elsewhere. */
export interface ChannelGradient {
  /** By each sample: in µs/rad, and for the phase in 1/rad. */
  readonly amplitude: Float64Array;
  readonly detuning: Float64Array;
  readonly phase: Float64Array;
  /** By each atom's weight in the channel's detuning: its detuning map's, or else 1. */
  readonly detuningWeights: Float64Array;
  /** By a factor on the amplitude that each atom feels. */
  readonly amplitudeWeights: Float64Array;
}

export interface Gradient {
  readonly value: number;
  /** In the shape of the variables. */
  readonly gradient: Variables;
  readonly gradientErrors: Variables;
  /** By channel, if `bySample` was set. */
  readonly channels?: ReadonlyMap<string, ChannelGradient>;
  /** In 1/µm, by atom and then by axis, if `byPosition` was set. */
  readonly positions?: readonly (readonly number[])[];
  readonly engine: "state-vector" | "subspace";
  /** Of the final distribution, as a run's is. */
  readonly errorEstimate: number;
  readonly warnings: readonly string[];
}

/** An objective's value and its slopes, by the adjoint method: the runs do not grow with the number of slopes. */
export async function gradient<Values extends Variables>(
  tunable: Tunable<Values>,
  objective: Objective,
  options: GradientOptions<Values> = {},
): Promise<Gradient> {
  const fields = {
    variables: optional(variablesRule),
    bySample: optional(flag),
    byPosition: optional(flag),
    ...runFields,
  };
  const { variables, bySample, byPosition, ...run } = checkOptions(fields, options, "gradient options");
  if ((bySample || byPosition) && run.noise)
    refuse(
      "Slopes by sample or by position are those of a noiseless run. Under noise, make variables of them.",
    );
  if (byPosition && (run.interactionMatrix || run.exchangeMatrix))
    refuse("With an interaction matrix, the positions have no effect.");
  const evaluator = new Evaluator(checkValue(objectiveRule, objective, "objective"), run);
  const family = new Family(tunable as Tunable<never>, variables);
  const point = family.start;
  const centre = family.play(point);
  const { sequence } = centre;
  if (byPosition && sequence.magneticField) refuse("In XY mode there is no slope by positions.");
  const { timed, movesPairs } = reachOf(family, centre, point);
  let shown = 0;
  const evaluation = await evaluator.evaluate(sequence, movesPairs || byPosition === true, (fraction) => {
    if (0.99 * fraction <= shown) return;
    shown = 0.99 * fraction;
    run.onProgress?.(shown);
  });
  const found = await differentiate(family, evaluator, evaluation, {
    centre,
    point,
    timed,
    signal: run.signal,
  });
  run.onProgress?.(1);
  const { channels } = sampleSequence(sequence, { modulation: run.modulation });
  return {
    value: found.value,
    gradient: family.named(found.gradient),
    gradientErrors: family.named(found.gradientErrors),
    ...(bySample && {
      channels: new Map(channels.map((channel) => [channel.name, byChannel(channel, sequence, evaluation)])),
    }),
    ...(byPosition && { positions: byPositions(evaluation) }),
    engine: found.engine,
    errorEstimate: found.errorEstimate,
    warnings: found.warnings,
  };
}

/** The coupling is Ω/2 · e^(−iφ), and the upper level lies at −δ. */
function byChannel(
  channel: ChannelSamples,
  sequence: Sequence,
  { draws: [{ system, slopes }] }: Evaluation,
): ChannelGradient {
  const { amplitude, detuning, phase, detuningWeights } = channel;
  const { lower, upper } = BASES[channel.basis];
  const { slmMask } = sampleSequence(sequence);
  const [bySample, byAtom] = [
    () => new Float64Array(amplitude.length),
    () => new Float64Array(system.atoms.length),
  ];
  const found = {
    amplitude: bySample(),
    detuning: bySample(),
    phase: bySample(),
    detuningWeights: byAtom(),
    amplitudeWeights: byAtom(),
  };
  const seriesOf = (own: Slopes, atom: number): Float64Array[] =>
    [
      { row: 0, isImaginary: false },
      { row: 0, isImaginary: true },
      { row: 1, isImaginary: false },
    ].map(
      (entry) => own.ofTerm({ ...entry, column: 1, weights: byAtom().with(atom, 1) }, [lower, upper]).slopes,
    );
  for (const own of slopes) {
    for (const { startNs, endNs, targets } of channel.slots) {
      for (const atom of targets) {
        const [real, imaginary, level] = seriesOf(own, atom);
        for (
          let ns = slmMask?.targets.includes(atom) ? Math.max(startNs, slmMask.endNs) : startNs;
          ns < endNs;
          ns++
        ) {
          const [cosine, sine] = [Math.cos(phase[ns]) / 2, Math.sin(phase[ns]) / 2];
          const byAmplitude = detuningWeights ? 0 : real[ns] * cosine - imaginary[ns] * sine;
          found.amplitude[ns] += byAmplitude;
          found.amplitudeWeights[atom] += byAmplitude * amplitude[ns];
          found.phase[ns] -= amplitude[ns] * (real[ns] * sine + imaginary[ns] * cosine);
          found.detuning[ns] -= level[ns] * (detuningWeights?.[atom] ?? 1);
          found.detuningWeights[atom] -= level[ns] * detuning[ns];
        }
      }
    }
  }
  return found;
}

/** U = C₆/r⁶, so ∂U/∂xᵢ = −6U (xᵢ − xⱼ)/r². */
function byPositions({ draws: [{ system, slopes }] }: Evaluation): number[][] {
  const { positionsUm, interactions } = system;
  return positionsUm.map((own, i) =>
    Array.from(own, (place, axis) =>
      positionsUm.reduce((sum, other, j) => {
        const at = i * positionsUm.length + j;
        const slope = slopes.reduce((total, { pairs }) => total + (pairs?.[at] ?? 0), 0);
        return i === j
          ? sum
          : sum - (6 * slope * interactions[0].ising[at] * (place - other[axis])) / distance(own, other) ** 2;
      }, 0),
    ),
  );
}
