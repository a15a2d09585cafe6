/** The rules on one time series. Values are in rad/µs, or in rad for the phase. */
export interface SeriesLimits {
  readonly min: number;
  readonly max: number;
  /** Every value is a multiple of it. */
  readonly resolution: number;
  /** The fastest change, per µs. */
  readonly slewRate: number;
  /** Every time is a multiple of it. */
  readonly timeResolutionNs: number;
  /** The least time between two points. */
  readonly minStepNs: number;
}

/** What Aquila accepts, in ns, µm and rad/µs. */
export interface AquilaLimits {
  readonly maxSites: number;
  readonly widthUm: number;
  readonly heightUm: number;
  readonly minDistanceUm: number;
  /** Two sites have the same y, or are at least this far apart in y. */
  readonly minRowDistanceUm: number;
  readonly positionResolutionUm: number;
  readonly maxDurationNs: number;
  readonly amplitude: SeriesLimits;
  readonly detuning: SeriesLimits;
  readonly phase: SeriesLimits;
  /** Null where the account has not been granted local detuning. */
  readonly localDetuning:
    | (SeriesLimits & {
        readonly maxSites: number;
        readonly minDistanceUm: number;
        /** Of each site's weight. Default: 0 to 1. */
        readonly weightRange?: readonly [number, number];
        /** Of the global and the local detuning together, at any site and in either sign. Default: 200. */
        readonly maxNetDetuning?: number;
      })
    | null;
}

const CLOCK = { timeResolutionNs: 1, minStepNs: 50 };

/** As Amazon published them in March 2025. A `BraketConnection` asks the service for today's. */
export const AQUILA_LIMITS: AquilaLimits = Object.freeze({
  maxSites: 256,
  widthUm: 75,
  heightUm: 76,
  minDistanceUm: 4,
  minRowDistanceUm: 4,
  positionResolutionUm: 0.01,
  maxDurationNs: 4000,
  amplitude: Object.freeze({ ...CLOCK, min: 0, max: 15.8, resolution: 4e-4, slewRate: 400 }),
  detuning: Object.freeze({ ...CLOCK, min: -125, max: 125, resolution: 2e-7, slewRate: 6000 }),
  phase: Object.freeze({ ...CLOCK, min: -99, max: 99, resolution: 5e-7, slewRate: Infinity }),
  localDetuning: Object.freeze({
    ...CLOCK,
    min: -125,
    max: 0,
    resolution: 2e-7,
    slewRate: 2500,
    maxSites: 256,
    minDistanceUm: 4,
  }),
});

/** The service does not state it. This is the bound in Braket's validator, in rad/µs. */
export const MAX_NET_DETUNING = 200;

/** The share of a grid step that is put down to floating point. */
export const GRID_SLACK = 1e-5;

export function stepsAtLeast(value: number, resolution: number): number {
  return Math.ceil(value / resolution - GRID_SLACK);
}

export function stepsAtMost(value: number, resolution: number): number {
  return Math.floor(value / resolution + GRID_SLACK);
}
