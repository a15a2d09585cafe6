import type { Device } from "../../devices/device.js";
import { DeviceViolationError } from "../../devices/violations.js";
import type { Sequence } from "../../sequence/sequence.js";
import { checkProgramParts, type ProgramParts } from "../program-parts.js";
import { capsEnergy, toViolation } from "./demand.js";
import { peakDemands } from "./drive-demands.js";
import { emit } from "./emit.js";
import { CompilationError, type CompilationViolation } from "./errors.js";
import { type Fit, fitToClock } from "./fit.js";
import { chooseLayout, spreadForTraps } from "./layout.js";
import { type CompileOptions, type CompilerProfile, checkCompileOptions } from "./options.js";
import { type Placement, placeAsGiven, positionsUm, shapeViolations, withFellowCulprits } from "./place.js";
import { planDrive } from "./plan.js";
import { buildReport, type CompilationReport } from "./report.js";
import { fastestScale, keepScale } from "./scale.js";
import type { Job, Trial } from "./trial.js";

/** A sequence in ns, µm and rad/µs, and how the compiler got there. */
export interface Compilation {
  readonly sequence: Sequence;
  readonly report: CompilationReport;
}

/** Turns a dimensionless program into a sequence that the device accepts. It changes neither argument. */
export function compile(program: ProgramParts, device: Device, options: CompileOptions = {}): Compilation {
  checkProgramParts(program);
  const {
    profile,
    deviceMaxDurationRatio: durationRatio,
    maxDriftRad,
  } = checkCompileOptions(device, options);
  const plan = planDrive(program.drive, device);
  const job = { device, plan, peaks: peakDemands(plan), durationRatio };
  const given = placeAsGiven(program.register, device);
  const chooseScale = profile === "max-energy" ? fastestScale : keepScale;
  const maySlow = profile === "max-energy" && durationRatio === undefined;
  const fitAt = (placement: Placement): Fit =>
    fitToClock(job, maxDriftRad, maySlow, (variant) => chooseScale(variant, placement));
  const fastest = fitAt(given);

  const violations = [...shapeViolations(given, device), ...plan.violations, ...violationsOf(fastest.trial)];
  if (violations.length > 0) {
    const { faster } = fastest;
    const alternatives = faster && violationsOf({ ...faster, broken: faster.broken.filter(capsEnergy) });
    throw new CompilationError(device.name, violations, alternatives);
  }
  try {
    return finish(job, fastest, profile);
  } catch (error) {
    const isCrowded = error instanceof CompilationError && error.violations[0]?.code === "no-room-for-traps";
    const spread = isCrowded && profile === "max-energy" && spreadForTraps(fastest, given, device, fitAt);
    if (!spread) throw error;
    return finish(job, spread, profile);
  }
}

/** Places the atoms and writes the sequence, for a choice that breaks no limit on its scale. */
function finish(job: Job, choice: Fit, profile: CompilerProfile): Compilation {
  const { device, plan } = job;
  const { lowered, placement, units } = choice.trial;
  if (!lowered || !choice.error) throw new CompilationError(device.name, []);
  try {
    const positions = positionsUm(placement, device, units.distance);
    const layout = chooseLayout(positions, device);
    const sequence = emit(device, plan, lowered, { ids: placement.ids, positions, layout });
    const outcome = { ...choice, error: choice.error, profile, lowered, positions, layout };
    return { sequence, report: buildReport(job, outcome) };
  } catch (error) {
    if (error instanceof DeviceViolationError) throw new CompilationError(device.name, error.violations);
    throw error;
  }
}

function violationsOf({ broken, placement, units }: Trial): CompilationViolation[] {
  return broken
    .flatMap((demand) => withFellowCulprits(demand, placement, units))
    .map((demand) => toViolation(demand, units));
}
