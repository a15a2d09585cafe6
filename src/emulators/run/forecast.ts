import { formatNumber } from "../../input/number-text.js";
import type { EngineName } from "../engines/index.js";

/** What a run is expected to take, told before it starts. */
export interface RunForecast {
  readonly engine: EngineName;
  /** Rough, on the run's threads. */
  readonly seconds: number;
  /** In total variation distance: the tolerance, or what a cut of the state space is expected to cost if that is more. */
  readonly expectedError: number;
  readonly tolerance: number;
  /** The same in a sentence. */
  readonly message: string;
}

const LONG_SECONDS = 10;
const UNITS: readonly (readonly [seconds: number, name: string])[] = [
  [86_400, "days"],
  [3600, "hours"],
  [60, "minutes"],
];

/** Nothing for a run that is short and expected to meet its tolerance. */
export function forecastOf(
  engine: EngineName,
  { seconds, cutError }: { readonly seconds: number; readonly cutError: number },
  tolerance: number,
): RunForecast | undefined {
  if (seconds <= LONG_SECONDS && cutError <= tolerance) return undefined;
  const [unitSeconds, unit] = UNITS.find(([length]) => seconds >= 2 * length) ?? [1, "s"];
  const error =
    cutError > tolerance
      ? `an expected error of ${formatNumber(cutError, 2)}, over the tolerance of ${formatNumber(tolerance)}`
      : `an expected error under ${formatNumber(tolerance)}`;
  const message = `The ${engine} engine will take about ${formatNumber(seconds / unitSeconds, 2)} ${unit}, with ${error}.`;
  return { engine, seconds, expectedError: Math.max(cutError, tolerance), tolerance, message };
}
