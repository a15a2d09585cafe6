import { throwIfCancelled } from "../../errors.js";
import { SLICE_MS } from "../../numerics/steps.js";
import { type ClassTreatment, Collector, unitsWithin } from "./collector.js";
import type { Ensemble } from "./ensemble.js";
import { DEFAULT_MEMORY_BUDGET, type SensorRunOptions, withWorkspace } from "./kernel-family.js";
import { type Average, SteadyBatch, steadyMemberBytes, steadyNanoseconds } from "./steady-batch.js";

const MAX_MEMBERS = 1e9;

/** The steady state of every member, slice by slice. */
export async function steadyStates(
  ensemble: Ensemble,
  { treatment, average }: { treatment: ClassTreatment; average?: Average },
  options: SensorRunOptions,
): Promise<{ data: Float64Array; alternating: Float64Array[]; errorEstimate: number }> {
  const { members, equations } = ensemble;
  const collector = new Collector(ensemble, equations.size, treatment, MAX_MEMBERS);
  const cost = steadyNanoseconds(equations.size, average);
  return withWorkspace(cost * members, options, async (workspace) => {
    const wanted = Math.min(members, workspace.threads * Math.ceil((1e6 * SLICE_MS) / cost));
    const budget = options.memoryBudget ?? DEFAULT_MEMORY_BUDGET;
    const capacity = unitsWithin(budget, steadyMemberBytes(ensemble), wanted);
    const batch = new SteadyBatch(workspace, ensemble, capacity, average);
    for (let first = 0; first < members; first += capacity) {
      throwIfCancelled(options.signal);
      const slice = new Float64Array(Math.min(capacity, members - first));
      for (let slot = 0; slot < slice.length; slot++) slice[slot] = first + slot;
      const states = await batch.solve(slice);
      for (let slot = 0; slot < slice.length; slot++)
        collector.add(first + slot, states, slot * batch.stride);
      options.onProgress?.((first + slice.length) / members);
    }
    return { data: collector.data, alternating: collector.alternating, errorEstimate: batch.errorEstimate };
  });
}
