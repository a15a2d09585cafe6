import { RydkitError } from "../errors.js";
import { definedFields } from "../input/fields.js";
import { checkOptions } from "../input/options.js";
import { atLeast, count, positiveUpTo, wholeUpTo } from "../input/rules.js";

/** What the service allows its clients. Set any of them in `startService`'s option `limits`. */
export interface ServiceLimits {
  /** Bytes in a request's body, before and after gunzip. Default: 16 MiB. */
  readonly bodyBytes: number;
  /** Atoms in a sequence. Default: 256. */
  readonly atoms: number;
  /** A sequence's duration. Default: 100,000 ns. */
  readonly durationNs: number;
  /** Shots in one sample. Default: 1,000,000. */
  readonly shots: number;
  /** Noise trajectories of a job. Default: 100,000. */
  readonly trajectories: number;
  /** Unfinished jobs of one token. Default: 10,000. */
  readonly queuedJobs: number;
  /** How long a worker may spend on a job, or on its share of one. Default: 3600. */
  readonly runSeconds: number;
  /** How long checking a submission may take. Pasqal's client gives up after 30. Default: 20. */
  readonly checkSeconds: number;
  /** Bytes in a result file. Default: 64 MiB. */
  readonly resultBytes: number;
  /** The largest error estimate of a job that leaves the engine to the service. Default: 0.1. */
  readonly errorEstimate: number;
  /** For each token, and for each address without one. Ten seconds' worth may come at once. Default: 500. */
  readonly requestsPerSecond: number;
  /** How long a result link works. Default: 900. */
  readonly linkSeconds: number;
}

export const DEFAULT_LIMITS: ServiceLimits = {
  bodyBytes: 16 * 2 ** 20,
  atoms: 256,
  durationNs: 100_000,
  shots: 1_000_000,
  trajectories: 100_000,
  queuedJobs: 10_000,
  runSeconds: 3600,
  checkSeconds: 20,
  resultBytes: 64 * 2 ** 20,
  errorEstimate: 0.1,
  requestsPerSecond: 500,
  linkSeconds: 900,
};

/** Node's timers overflow after 2³¹ ms. */
const MAX_SECONDS = 2_000_000;
/** Bodies and results are held as strings, of which V8 allows 512 MiB. */
const MAX_BYTES = 256 * 2 ** 20;

export function resolveLimits(given: Partial<ServiceLimits> = {}): ServiceLimits {
  const seconds = positiveUpTo(MAX_SECONDS);
  const fields = {
    bodyBytes: wholeUpTo(MAX_BYTES),
    atoms: count,
    durationNs: count,
    shots: count,
    trajectories: count,
    queuedJobs: count,
    runSeconds: seconds,
    checkSeconds: seconds,
    resultBytes: wholeUpTo(MAX_BYTES),
    errorEstimate: atLeast(0),
    requestsPerSecond: atLeast(0.1),
    linkSeconds: seconds,
  };
  return checkOptions(fields, { ...DEFAULT_LIMITS, ...definedFields(given) }, "service limits");
}

/** `what` names the amount, as in "The number of atoms". */
export function checkServiceLimit(value: number, limit: number, what: string): void {
  if (value <= limit) return;
  const message = `${what} is ${value}; this service's limit is ${limit}.`;
  throw new RydkitError("limit-exceeded", message, { value, limit });
}
