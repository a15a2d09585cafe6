import { checkOptions, checkValue } from "../input/options.js";
import { anyList, optional, positive, withDefault } from "../input/rules.js";
import type { Estimate } from "./sample.js";
import { Shots } from "./shots.js";
import type { ShotSource } from "./source.js";

export interface EvolutionKernelOptions {
  /** How fast the kernel falls with the divergence. Default: 1. */
  readonly mu?: number;
  /** The runs of the columns, such as a training set. Default: those of the rows. */
  readonly columns?: readonly (Shots | ShotSource)[];
}

const NONE: Estimate = { value: 0, error: 0 };

/**
 * The quantum evolution kernel between graphs that ran under the same drive: K = exp(−μ JS), where JS is the
 * Jensen–Shannon divergence, in nats, between two runs' distributions of the number of excited atoms.
 */
export function evolutionKernel(
  runs: readonly (Shots | ShotSource)[],
  options: EvolutionKernelOptions = {},
): { values: number[][]; errors: number[][] } {
  const fields = { mu: withDefault(positive, 1), columns: optional(anyList) };
  const { mu, columns } = checkOptions(fields, options, "evolutionKernel options");
  const known = new Map<unknown, Estimate[]>();
  const distributions = (sources: unknown): Estimate[][] =>
    checkValue(anyList, sources, "runs").map((source) => {
      const own = known.get(source) ?? distributionOf(source as Shots | ShotSource);
      known.set(source, own);
      return own;
    });
  const others = distributions(columns ?? runs);
  const divergences = distributions(runs).map((p) =>
    others.map((q) => (p === q ? NONE : jensenShannon(p, q))),
  );
  return {
    values: divergences.map((row) => row.map(({ value }) => Math.exp(-mu * value))),
    errors: divergences.map((row) => row.map(({ value, error }) => mu * error * Math.exp(-mu * value))),
  };
}

/** A readout correction may leave chances under 0. */
function distributionOf(source: Shots | ShotSource): Estimate[] {
  const chances = (source instanceof Shots ? source : Shots.from(source)).excitationDistribution();
  const total = chances.reduce((sum, { value }) => sum + Math.max(value, 0), 0);
  return chances.map(({ value, error }) => ({ value: Math.max(value, 0) / total, error }));
}

/** The error holds the first-order scatter, and the bias that makes two samples of one distribution differ. */
function jensenShannon(first: readonly Estimate[], second: readonly Estimate[]): Estimate {
  let [value, variance, bias] = [0, 0, 0];
  for (const [own, other] of [
    [first, second],
    [second, first],
  ]) {
    const bins = own.flatMap(({ value: p, error }, k) => {
      const middle = (p + (other[k]?.value ?? 0)) / 2;
      return middle > 0 ? [{ p, error, middle, slope: p > 0 ? Math.log(p / middle) / 2 : 0 }] : [];
    });
    const half = bins.reduce((sum, { p, slope }) => sum + p * slope, 0);
    value += half;
    for (const { p, error, middle, slope } of bins) {
      // Of N independent shots, error² / (1 − p) is p / N.
      variance += ((slope - half) * error) ** 2 / Math.max(1 - p, error);
      bias += Math.min(error ** 2 / (8 * middle), error);
    }
  }
  return { value: Math.max(value, 0), error: Math.sqrt(variance + bias * bias) };
}
