import { AquilaDevice } from "../../devices/built-in.js";
import { throwIfViolated, type Violation, violation } from "../../devices/violations.js";
import { RydkitError } from "../../errors.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, oneOf, optional, sizeOrInfinity, withDefault } from "../../input/rules.js";
import { showNames } from "../refusals.js";
import { sampleSequence } from "../sampling/sampler.js";
import type { ChannelSamples, SequenceSamples } from "../sampling/samples.js";
import { Sequence } from "../sequence.js";
import { range } from "../waveforms/waveform.js";
import {
  aquilaViolations,
  countViolations,
  durationViolations,
  noLocalDetuning,
  rangeViolations,
} from "./checks.js";
import {
  type Edge,
  extended,
  findEdges,
  type Signal,
  type Span,
  softened,
  withoutLateStart,
} from "./edges.js";
import { fitSeries } from "./fit.js";
import {
  type AnalogProgram,
  type BraketProgram,
  type PhaseConvention,
  phaseSign,
  writeProgram,
} from "./format.js";
import { AQUILA_LIMITS, type AquilaLimits } from "./limits.js";
import { phaseSteps } from "./phase.js";
import { type BraketReport, buildReport, percent } from "./report.js";
import { arrangeInRows } from "./rows.js";

export interface ToBraketOptions {
  /** Whose sign of phase to write. Default: "aquila". */
  readonly phaseConvention?: PhaseConvention;
  /** Default: `AQUILA_LIMITS`. */
  readonly limits?: AquilaLimits;
  /** The largest share by which moving the atoms may change a pair's interaction. Default: 0.05. */
  readonly maxInteractionChange?: number;
  /** The largest `relativeChange` of a waveform. Default: any. */
  readonly maxWaveformChange?: number;
}

/** What `toBraket` gives: the program, and how it differs from the sequence. */
export interface BraketLowering {
  readonly program: BraketProgram;
  readonly report: BraketReport;
}

/** The nearest program to a sequence that Aquila accepts, and how the two differ. */
export function toBraket(sequence: Sequence, options: ToBraketOptions = {}): BraketLowering {
  const { sign, limits, ...allowed } = checkLoweringOptions(options);
  checkSequence(sequence, limits);
  const samples = sampleSequence(sequence);
  const { drive, map } = findChannels(samples);
  if (map && !limits.localDetuning) throwIfViolated([noLocalDetuning()]);
  const local = map && localDetuning(map, limits.localDetuning as LocalLimits);
  const amplitude = { samples: drive.amplitude, limits: limits.amplitude, hasZeroEnds: true };
  const detuning = withoutLateStart(
    { samples: drive.detuning, limits: limits.detuning, hasZeroEnds: false },
    drive.amplitude,
  );
  throwIfViolated([
    ...rangeViolations("amplitude", amplitude.samples, amplitude.limits),
    ...rangeViolations("detuning", detuning.samples, detuning.limits),
    ...(local ? rangeViolations("local detuning", local.samples, local.limits) : []),
  ]);

  const ramps = [amplitude, ...(local ? [local] : [])].flatMap(findEdges);
  const span = chooseSpan(samples.durationNs, ramps, limits);
  const seriesOf = (signal: Signal) =>
    fitSeries({ ...signal, samples: softened(signal, findEdges(signal), span) });
  const wanted = {
    atoms: samples.atoms,
    positions: samples.positionsUm,
    interactionCoeff: sequence.device.interactionCoeff,
    addedNs: { before: 0 - span.start, after: span.end - samples.durationNs },
    amplitude: extended(amplitude, span),
    detuning: extended(detuning, span),
    phase: extended({ ...detuning, samples: drive.phase }, span).map((phase) => sign * phase),
    localDetuning: local && extended(local, span),
  };
  const arrangement = arrangeInRows(samples.positionsUm, limits);
  const program: AnalogProgram = {
    sites: arrangement.sites,
    filling: arrangement.sites.map(() => 1),
    amplitude: seriesOf(amplitude),
    detuning: seriesOf(detuning),
    phase: phaseSteps(wanted.amplitude, wanted.phase, limits.phase),
    localDetuning: local && { ...seriesOf(local), weights: local.weights },
  };
  const report = buildReport(wanted, program, arrangement);
  throwIfViolated([...aquilaViolations(program, limits), ...excessiveChanges(report, allowed, limits)]);
  return { program: writeProgram(program), report };
}

type Allowed = Required<Pick<ToBraketOptions, "maxInteractionChange" | "maxWaveformChange">>;

function checkLoweringOptions(options: ToBraketOptions): Allowed & { sign: number; limits: AquilaLimits } {
  const {
    phaseConvention,
    limits = AQUILA_LIMITS,
    ...allowed
  } = checkOptions(
    {
      phaseConvention: optional(oneOf("aquila", "simulator")),
      limits: optional(checkedLater<AquilaLimits>()),
      maxInteractionChange: withDefault(sizeOrInfinity, 0.05),
      maxWaveformChange: withDefault(sizeOrInfinity, Infinity),
    },
    options,
    "toBraket options",
  );
  return { sign: phaseSign(phaseConvention), limits, ...allowed };
}

function checkSequence(sequence: Sequence, limits: AquilaLimits): void {
  if (!(sequence instanceof Sequence)) {
    refuse("toBraket takes a Sequence, such as program.compileTo(new AquilaDevice()).");
  }
  const { name, rydbergLevel } = sequence.device;
  const aquila = new AquilaDevice();
  if (rydbergLevel !== aquila.rydbergLevel) {
    const fault = `${name} uses Rydberg level ${rydbergLevel} and Aquila level ${aquila.rydbergLevel}`;
    unsupported(`${fault}, so the atoms would interact differently. Compile for the device "aquila".`);
  }
  const { positions } = sequence.getRegister();
  if (positions.some((point) => point[2] !== positions[0][2]))
    unsupported("Aquila holds atoms in one plane.");
  throwIfViolated([
    ...countViolations(positions.length, limits),
    ...durationViolations(sequence.getDuration(), limits),
  ]);
}

function findChannels(samples: SequenceSamples): { drive: ChannelSamples; map?: ChannelSamples } {
  const playing = samples.channels.filter(
    ({ amplitude, detuning, detuningWeights }) =>
      (amplitude.some(Boolean) || detuning.some(Boolean)) && (detuningWeights?.some(Boolean) ?? true),
  );
  const isGlobalRydberg = ({ basis, addressing }: ChannelSamples) =>
    basis === "ground-rydberg" && addressing === "Global";
  const map = playing.find(({ detuningWeights }) => detuningWeights);
  const drive = playing.find((channel) => !channel.detuningWeights && isGlobalRydberg(channel));
  const others = playing.filter((channel) => channel !== map && channel !== drive).map(({ name }) => name);
  if (others.length > 0) {
    unsupported(
      `Aquila has one global Rydberg channel and one local detuning, so it cannot play ${showNames(others)}.`,
    );
  }
  if ((samples.measurementBasis ?? "ground-rydberg") !== "ground-rydberg") {
    unsupported(`Aquila cannot measure in the ${samples.measurementBasis} basis.`);
  }
  if (samples.durationNs === 0) refuse("The sequence has no pulse.");
  const dark = new Float64Array(samples.durationNs);
  return { drive: drive ?? { ...samples.channels[0], amplitude: dark, detuning: dark, phase: dark }, map };
}

type LocalLimits = NonNullable<AquilaLimits["localDetuning"]>;

/** Only weight × detuning acts, so the weights are scaled to the top of their range where either would not fit. */
function localDetuning(map: ChannelSamples, limits: LocalLimits): Signal & { weights: number[] } {
  const weights = map.detuningWeights as Float64Array;
  const [heaviest, most] = [range(weights).max, limits.weightRange?.[1] ?? 1];
  const scale = heaviest > most || range(map.detuning).min < limits.min ? heaviest / most : 1;
  return {
    samples: map.detuning.map((value) => value * scale),
    weights: Array.from(weights, (weight) => Math.min(most, weight / scale)),
    limits,
    hasZeroEnds: true,
  };
}

/** Darkness before and after a sequence changes no count, so ramps may reach into it while there is time. */
function chooseSpan(durationNs: number, ramps: readonly Edge[], limits: AquilaLimits): Span {
  const series = [limits.amplitude, limits.detuning, limits.phase, limits.localDetuning ?? limits.amplitude];
  const tick = Math.max(...series.map(({ timeResolutionNs }) => timeResolutionNs));
  const shortest = 2 * tick * Math.ceil(Math.max(...series.map(({ minStepNs }) => minStepNs)) / tick);
  const [least, most] = [
    range([0, ...ramps.map(({ start }) => start)]).min,
    range([durationNs, ...ramps.map(({ end }) => end)]).max,
  ];
  const total = Math.min(tick * Math.ceil(Math.max(most - least, shortest) / tick), limits.maxDurationNs);
  const start = Math.round(least * Math.min(1, (total - durationNs) / (most - least - durationNs || 1)));
  return { start, end: start + total };
}

function excessiveChanges(report: BraketReport, allowed: Allowed, limits: AquilaLimits): Violation[] {
  const check = (culprit: string, value: number, option: keyof Allowed, remedy: string): Violation[] => {
    const limit = allowed[option];
    const wording = () =>
      `would change by ${percent(value)} on Aquila, and ${option} allows ${percent(limit)}; ${remedy}`;
    return value > limit + 1e-9 ? [violation("changed-too-much", culprit, value, limit, wording)] : [];
  };
  const rows = `put the atoms in rows at least ${limits.minRowDistanceUm} µm apart`;
  const ramps = `use ramps of at least ${limits.amplitude.minStepNs} ns, or a longer drive`;
  return [
    ...check("the interaction of two atoms", report.interactionChange, "maxInteractionChange", rows),
    ...report.waveforms.flatMap(({ name, relativeChange }) =>
      check(`the ${name}`, relativeChange, "maxWaveformChange", ramps),
    ),
  ];
}

function unsupported(message: string): never {
  throw new RydkitError("unsupported", message);
}
