import { RydkitError, throwIfCancelled } from "../../errors.js";
import type { Stepper } from "../../numerics/ode/stepper.js";
import { type ClassTreatment, Collector, unitsWithin } from "./collector.js";
import type { Ensemble } from "./ensemble.js";
import { DEFAULT_MEMORY_BUDGET, type SensorRunOptions, withWorkspace } from "./kernel-family.js";
import { largestSize } from "./parameters.js";
import { SteadyBatch, steadyMemberBytes } from "./steady-batch.js";
import { StepperBatch } from "./stepper-batch.js";
import { type Integration, LANES, TaylorBatch } from "./taylor-batch.js";

const MAX_MEMBERS = 1e8;
/** Of the fastest oscillation or decay, over the whole solve. */
const MAX_RADIANS = 1e9;
/** Larger slices gain nothing, and fall out of the cache before they are collected. */
const SLICE_BYTES = 2 ** 23;
const MAX_SLICE_BLOCKS = 1024;

export interface Evolution extends Integration {
  readonly treatment: ClassTreatment;
  /** Default: each member's steady state at t = 0. */
  readonly initialState?: (member: number) => Float64Array;
  readonly stepper?: Stepper;
}

/** The observed unknowns of every member at every time, slice by slice. */
export async function evolve(
  ensemble: Ensemble,
  evolution: Evolution,
  options: SensorRunOptions,
): Promise<{ data: Float64Array; alternating: Float64Array[]; radians: number }> {
  const { times, observed, treatment, initialState, stepper } = evolution;
  const { size } = ensemble.equations;
  const rowLength = times.length * observed.length;
  const collector = new Collector(ensemble, rowLength, treatment, MAX_MEMBERS);
  const radians = checkRadians(ensemble, evolution);

  const { blocks, memberAt } = arrangeBlocks(ensemble, collector);
  const blockBytes =
    LANES * 2 * steadyMemberBytes(ensemble) + 8 * rowLength * (collector.isSummed ? 1 : LANES);
  const nanoseconds = stepper || blocks === 1 ? 0 : blocks * (50 * size * radians + 50 * rowLength);

  return withWorkspace(nanoseconds, options, async (workspace) => {
    const wanted = Math.min(
      blocks,
      MAX_SLICE_BLOCKS,
      Math.max(2 * workspace.threads, SLICE_BYTES / blockBytes),
    );
    const capacity = unitsWithin(options.memoryBudget ?? DEFAULT_MEMORY_BUDGET, blockBytes, wanted);
    const steady = initialState ? undefined : new SteadyBatch(workspace, ensemble, LANES * capacity);
    const batch = stepper
      ? new StepperBatch(ensemble, evolution, collector, stepper)
      : new TaylorBatch(workspace, ensemble, evolution, collector, capacity);
    for (let first = 0; first < blocks; first += capacity) {
      throwIfCancelled(options.signal);
      const count = Math.min(capacity, blocks - first);
      const members = Float64Array.from({ length: LANES * count }, (_, slot) =>
        memberAt(LANES * first + slot),
      );
      const states = (await steady?.solve(members)) ?? new Float64Array(members.length * size);
      if (initialState)
        for (const [slot, member] of members.entries()) states.set(initialState(member), slot * size);
      await batch.integrate({ members, states, stride: steady?.stride ?? size }, (fraction) => {
        throwIfCancelled(options.signal);
        if (fraction < 1) options.onProgress?.((first + fraction * count) / blocks);
      });
    }
    options.onProgress?.(1);
    return { data: collector.data, alternating: collector.alternating, radians };
  });
}

/** A block that is summed must not mix points of the scan, nor classes whose signs differ in a check. */
function arrangeBlocks(
  ensemble: Ensemble,
  collector: Collector,
): { blocks: number; memberAt(slot: number): number } {
  const { members, classes, points } = ensemble;
  if (!collector.isSummed)
    return { blocks: Math.ceil(members / LANES), memberAt: (slot) => Math.min(slot, members - 1) };
  const groups = Array.from({ length: 2 ** collector.alternating.length }, (): number[] => []);
  for (let index = 0; index < classes; index++)
    groups[groups.length > 1 ? ensemble.parity(index) : 0].push(index);
  for (const group of groups) while (group.length % LANES > 0) group.push(group[group.length - 1]);
  const slots = groups.flat();
  return {
    blocks: (points * slots.length) / LANES,
    memberAt: (slot) => Math.floor(slot / slots.length) * classes + slots[slot % slots.length],
  };
}

/** Returns a bound on the phase that any member gains. */
function checkRadians({ equations, velocityTerms }: Ensemble, { times, table }: Integration): number {
  let rate = 0;
  for (const { matrix, factors, channel } of [...equations.terms, ...velocityTerms]) {
    const scale = channel === undefined ? 1 : table.scales[channel];
    rate += factors.reduce(
      (product, { values }) => product * largestSize(values),
      scale * matrix.normBound(),
    );
  }
  const radians = rate * times[times.length - 1];
  if (radians <= MAX_RADIANS) return radians + table.edges.length;
  const message = `The equations change at up to ${rate.toPrecision(3)} rad/µs, which makes ${radians.toPrecision(2)} radians in all, and the limit is ${MAX_RADIANS.toExponential()}. Check the units (rad/µs and µs), or use the rotating-wave approximation.`;
  throw new RydkitError("limit-exceeded", message, { radians, maxRadians: MAX_RADIANS });
}
