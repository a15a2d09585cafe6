import type { Device } from "../../devices/device.js";
import { DeviceViolationError } from "../../devices/violations.js";
import type { Sequence } from "../../sequence/sequence.js";
import { checkProgramParts, type ProgramParts } from "../program-parts.js";
import { capsEnergy, toViolation } from "./demand.js";
import { peakDemands } from "./drive-demands.js";
import { emit } from "./emit.js";
import { CompilationError, type CompilationViolation } from "./errors.js";
import { fitToClock } from "./fit.js";
import { chooseLayout } from "./layout.js";
import { type CompileOptions, checkCompileOptions } from "./options.js";
import { placeAsGiven, positionsUm, shapeViolations } from "./place.js";
import { planDrive } from "./plan.js";
import { buildReport, type CompilationReport } from "./report.js";
import { fastestScale, keepScale } from "./scale.js";
import type { Trial } from "./trial.js";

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
  const choice = fitToClock(job, maxDriftRad, maySlow, (variant) => chooseScale(variant, given));
  const { lowered, placement, units } = choice.trial;

  const violations = [...shapeViolations(given, device), ...plan.violations, ...violationsOf(choice.trial)];
  if (!lowered || !choice.error || violations.length > 0) {
    const alternatives =
      choice.faster && violationsOf({ ...choice.faster, broken: choice.faster.broken.filter(capsEnergy) });
    throw new CompilationError(device.name, violations, alternatives);
  }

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

function violationsOf({ broken, units }: Trial): CompilationViolation[] {
  return broken.map((demand) => toViolation(demand, units));
}
