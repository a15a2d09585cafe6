// Tries a large job on small clusters of its atoms, each in a subspace of its own.

import { runStepsAsync } from "../../../numerics/steps.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import type { AtomSystem } from "../../model/system.js";
import type { CandidateJump } from "../../noise/jumps.js";
import type { Integrator } from "../../stepping/integrator.js";
import { type PilotJob, pilot } from "../../stepping/pilot.js";
import { planSteps, type StepPlan } from "../../stepping/step-plan.js";
import { edgesWithin } from "./cut.js";
import { CutError } from "./cut-error.js";
import { buildDiagram, type Diagram, type Edge } from "./diagram.js";
import { SubspaceIntegrator } from "./integrator.js";
import { listHops, Shifts } from "./probe.js";
import { openSpace, type Space, type SubspaceExports } from "./propagator.js";
import { PACE } from "./sizes.js";
import { splitOf } from "./split.js";

interface Cluster {
  readonly system: AtomSystem;
  readonly edges: readonly Edge[];
  readonly space: Space;
  readonly integrator: SubspaceIntegrator;
}

export interface SubspacePilotJob extends Omit<PilotJob, "allowsMeanField"> {
  readonly radiusUm: number;
  readonly isProbed: boolean;
  readonly signal?: AbortSignal;
}

/** Finds the step as the state vector does, and what the probe makes of the largest cluster's cut, or 0. */
export async function runPilot(
  workspace: Workspace<SubspaceExports>,
  job: SubspacePilotJob,
): Promise<{ stepPhase: number; cutError: number }> {
  const { outputTimesNs, tolerance, judgesPopulations, signal } = job;
  let system = job.system;
  let latest: Cluster | undefined;
  const load = (
    { system, edges, integrator }: Cluster,
    candidates: readonly CandidateJump[],
    shifts?: Shifts,
  ): StepPlan => {
    const split = splitOf(system, edges);
    integrator.load(split, false, shifts);
    return planSteps(split, outputTimesNs, candidates, tolerance);
  };
  const onClusters: Integrator = {
    ...PACE,
    load(split) {
      system = split.system;
    },
    async attempt(attempt) {
      if (latest?.system.atoms.length !== system.atoms.length)
        latest = await openCluster(workspace, system, job);
      const candidates = attempt.plan.segments.flatMap((segment) => segment.candidates);
      return latest.integrator.attempt({ ...attempt, plan: load(latest, candidates) });
    },
  };
  const { stepPhase } = await pilot(onClusters, { ...job, allowsMeanField: false });
  if (!job.isProbed || !latest) return { stepPhase, cutError: 0 };

  const { edges, space, integrator } = latest;
  const error = new CutError(system, outputTimesNs, edges);
  const beam = error.probedBeam(tolerance);
  const hops = beam && (await runStepsAsync(listHops(workspace, space.basis, edges), { signal }));
  if (!hops) return { stepPhase, cutError: 0 };
  const shifts = await runStepsAsync(new Shifts(workspace, space.basis, hops).load(system, beam), { signal });
  const plan = load(latest, [], shifts);
  await integrator.attempt({ plan, stepPhase, judgesPopulations, async observe() {}, onProgress() {} });
  return { stepPhase, cutError: error.measured(integrator.responses) };
}

async function openCluster(
  workspace: Workspace<SubspaceExports>,
  system: AtomSystem,
  { radiusUm, isProbed, signal }: SubspacePilotJob,
): Promise<Cluster> {
  const edges = edgesWithin(system, radiusUm);
  const diagram = buildDiagram(system.atoms.length, edges, Number.POSITIVE_INFINITY) as Diagram;
  const space = await runStepsAsync(openSpace(workspace, { diagram }, signal), { signal });
  return { system, edges, space, integrator: new SubspaceIntegrator(space, 0, isProbed) };
}
