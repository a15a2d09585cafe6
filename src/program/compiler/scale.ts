import { UnitConverter } from "../../devices/unit-converter.js";
import { significant } from "../../input/number-text.js";
import { type CompilationUnits, capsEnergy, type Demand, energyAtLimit, isMet } from "./demand.js";
import { centre, type Placement } from "./place.js";
import { type Job, type Trial, tryUnits } from "./trial.js";

/** What max-energy aims at where a device sets no limit: those of AnalogDevice, in rad/µs and µm. */
const DEFAULT_AMPLITUDE = 4 * Math.PI;
const DEFAULT_DISTANCE = 5;

/** The chosen scale, which breaks limits only if every scale does. */
export interface Choice {
  readonly trial: Trial;
  /** The limit that set the scale. */
  readonly boundBy?: Demand;
  /** When the trial breaks limits: the slowest scale that would meet those. */
  readonly faster?: Trial;
}

/** The working-point profile: the device's own units, and the register where it is. */
export function keepScale(job: Job, given: Placement): Choice {
  const trial = tryUnits(job, given, job.device.converter);
  const { radius } = given;
  if (!radius || isMet(radius, trial.units)) return { trial };
  const centred = centre(given, job.device);
  if (centred.radius && !isMet(centred.radius, trial.units)) return { trial };
  const advice = `Moving every atom by (${centred.shift.map((value) => significant(value)).join(", ")}) would do.`;
  return {
    trial: {
      ...trial,
      broken: trial.broken.map((demand) => (demand === radius ? { ...demand, advice } : demand)),
    },
  };
}

/**
 * The max-energy profile. Each limit either caps the energy unit (amplitude, detunings, least gap,
 * shortest pulse) or puts a floor under it (radius, longest duration, least averages), so the
 * lowest cap is the fastest scale, and the program fits if that clears every floor.
 */
export function fastestScale(job: Job, given: Placement): Choice {
  const unitsAt = (energy: number): CompilationUnits =>
    UnitConverter.fromEnergy(job.device.interactionCoeff, energy);
  let centred: Placement | undefined;
  const at = (energy: number): Trial => {
    const units = unitsAt(energy);
    if (!given.radius || isMet(given.radius, units)) return tryUnits(job, given, units);
    centred ??= centre(given, job.device);
    return tryUnits(job, centred, units);
  };

  const reference = unitsAt(1);
  const caps = [...job.peaks, ...(given.gap ? [given.gap] : []), ...defaultTargets(job, given)];
  const first = tightest(
    caps.filter(({ deviceLimit }) => deviceLimit > 0),
    reference,
    Math.min,
  );
  let choice: Choice = { trial: at(first?.energy ?? job.device.converter.energy), boundBy: first?.demand };
  choice = job.durationRatio === undefined ? lengthen(job, choice, at) : weaken(job, choice, at);

  // A default target or a rounded pulse may leave room above the choice. Averages shift with the rounding.
  let faster = choice.trial;
  for (let attempt = 0; attempt < 4; attempt++) {
    const floor = tightest(
      scalable(job, faster).filter((demand) => !capsEnergy(demand)),
      faster.units,
      Math.max,
    );
    if (!floor || !Number.isFinite(floor.energy)) break;
    // The compiler's own limit on the duration is no reason to leave a device's usual energies.
    if (floor.demand.code === "sequence-too-long" && job.device.maxSequenceDuration === null) break;
    faster = at(floor.energy);
    if (faster.broken.length === 0) return { trial: faster, boundBy: floor.demand };
  }
  return faster === choice.trial ? choice : { ...choice, faster };
}

function defaultTargets({ device, plan }: Job, { gap }: Placement): Demand[] {
  const targets: Demand[] = [];
  const size =
    plan.channel.maxAmp === null
      ? plan.pulses.reduce((max, { amplitude }) => Math.max(max, amplitude.max()), 0)
      : 0;
  if (size > 0) {
    const culprit = "the highest amplitude";
    targets.push({
      code: "amplitude-too-high",
      culprit,
      quantity: "energy",
      bound: "max",
      size,
      deviceLimit: DEFAULT_AMPLITUDE,
    });
  }
  if (gap && device.minAtomDistance === 0) targets.push({ ...gap, deviceLimit: DEFAULT_DISTANCE });
  return targets;
}

/** The broken limits that another scale could meet. */
function scalable({ durationRatio }: Job, { broken }: Trial): Demand[] {
  return broken.filter(
    ({ quantity, deviceLimit }) => deviceLimit > 0 && (quantity !== "time" || durationRatio === undefined),
  );
}

function tightest(
  demands: readonly Demand[],
  units: CompilationUnits,
  pick: (a: number, b: number) => number,
): { demand: Demand; energy: number } | undefined {
  let best: { demand: Demand; energy: number } | undefined;
  for (const demand of demands) {
    const energy = energyAtLimit(demand, units);
    if (!best || pick(best.energy, energy) !== best.energy) best = { demand, energy };
  }
  return best;
}

/**
 * Where a pulse is too short or a sample too high, finds the fewest ticks that mend it. Each try
 * fills its ticks exactly, so that rounding stretches nothing.
 */
function lengthen(job: Job, start: Choice, at: (energy: number) => Trial): Choice {
  const { pulsesDuration, tickNs } = job.plan;
  const capOf = (trial: Trial): Demand | undefined =>
    tightest(scalable(job, trial).filter(capsEnergy), trial.units, Math.min)?.demand;
  let boundBy = capOf(start.trial);
  if (!boundBy) return start;
  let failing = Math.floor((pulsesDuration * start.trial.units.time) / tickNs);
  let passing: { ticks: number; trial: Trial } | undefined;
  for (let step = 1; !passing || passing.ticks - failing > 1; step *= 2) {
    const ticks: number = passing ? Math.floor((failing + passing.ticks) / 2) : failing + step;
    if (!(ticks < 2 ** 50)) return start;
    const trial = at((1000 * pulsesDuration) / (ticks * tickNs));
    const cap = capOf(trial);
    if (cap) [failing, boundBy] = [ticks, cap];
    else passing = { ticks, trial };
  }
  return { trial: passing.trial, boundBy };
}

/** Under a duration ratio the ticks are fixed, so samples fall in proportion to the energy. */
function weaken(job: Job, start: Choice, at: (energy: number) => Trial): Choice {
  const cap = tightest(scalable(job, start.trial).filter(capsEnergy), start.trial.units, Math.min);
  return cap ? { trial: at(cap.energy), boundBy: cap.demand } : start;
}
