import { AquilaDevice } from "../../devices/built-in.js";
import { Device } from "../../devices/device.js";
import { DeviceViolationError, type Violation } from "../../devices/violations.js";
import { RydkitError } from "../../errors.js";
import { type JsonSource, jsonValue } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { checkedLater, oneOf, optional } from "../../input/rules.js";
import { MAX_DURATION_NS } from "../limits.js";
import { Pulse } from "../pulse.js";
import { Register } from "../registers/register.js";
import { Sequence } from "../sequence.js";
import { CustomWaveform } from "../waveforms/basic.js";
import { aquilaViolations } from "./checks.js";
import { type AnalogProgram, type PhaseConvention, parseProgram, phaseSign } from "./format.js";
import { AQUILA_LIMITS, type AquilaLimits } from "./limits.js";
import { heldPerNs, meanPerNs } from "./series.js";

export interface FromBraketOptions {
  /** Whose sign of phase the file has. Default: "aquila". */
  readonly phaseConvention?: PhaseConvention;
  /** What `violations` is judged by. Default: `AQUILA_LIMITS`. */
  readonly limits?: AquilaLimits;
}

/** What `fromBraket` gives: the program as a sequence in ns, µm and rad/µs. */
export interface BraketReading {
  /** Its atoms are the filled sites, in order, each named by its place among all sites: "0", "2", … */
  readonly sequence: Sequence;
  /** The rules of Aquila that the program breaks. It can be emulated all the same. */
  readonly violations: readonly Violation[];
  /** For people: the violations, empty sites, and a phase whose sign matters. */
  readonly warnings: readonly string[];
}

/** Reads Braket's analog Hamiltonian JSON. The sequence is on Aquila, or on a copy without limits if it breaks them. */
export function fromBraket(source: JsonSource, options: FromBraketOptions = {}): BraketReading {
  const { phaseConvention, limits = AQUILA_LIMITS } = checkOptions(
    {
      phaseConvention: optional(oneOf("aquila", "simulator")),
      limits: optional(checkedLater<AquilaLimits>()),
    },
    options,
    "fromBraket options",
  );
  const sign = phaseSign(phaseConvention);
  const program = parseProgram(jsonValue(source, "Braket program"));
  const sequence = onAquila(program, sign);
  const violations = aquilaViolations(program, limits);
  const warnings = violations.map(({ message }) => message);
  const empty = program.sites.length - sequence.register.qubitIds.length;
  if (empty > 0) warnings.push(`Bitstrings leave out the empty sites: ${empty} of ${program.sites.length}.`);
  if (phaseConvention === undefined && new Set(program.phase.values.slice(0, -1)).size > 1) {
    warnings.push(
      "The phase changes, and was read with Aquila's documented sign. Braket's local simulator has the other.",
    );
  }
  return { sequence, violations, warnings };
}

function onAquila(program: AnalogProgram, sign: number): Sequence {
  const aquila = new AquilaDevice();
  try {
    const needsTwoMaps = program.localDetuning?.values.some((value) => value > 0);
    if (!needsTwoMaps) return buildSequence(program, sign, aquila);
  } catch (error) {
    if (!(error instanceof DeviceViolationError)) throw error;
  }
  const channels = aquila.channels.map(({ id, basis, addressing }) => ({ id, basis, addressing }));
  const { rydbergLevel } = aquila;
  return buildSequence(
    program,
    sign,
    new Device({ name: "VirtualAquila", rydbergLevel, channels, dmms: [{}, {}] }),
  );
}

function buildSequence(program: AnalogProgram, sign: number, device: Device): Sequence {
  const durationNs = durationOf(program);
  const filled = [...program.sites.keys()].filter((site) => program.filling[site] === 1);
  const centre = [0, 1].map((axis) => {
    const places = filled.map((site) => program.sites[site][axis]).sort((a, b) => a - b);
    return (places[0] + places[places.length - 1]) / 2;
  });
  const register = new Register(
    new Map(
      filled.map((site) => [`${site}`, program.sites[site].map((place, axis) => place - centre[axis])]),
    ),
  );
  const sequence = new Sequence(register, device).declareChannel("rydberg", "rydberg_global");

  // A DMM is never positive, so where Δ > 0 it is written hΔ = Δ − (1 − h)Δ.
  const { localDetuning } = program;
  const local = localDetuning ? meanPerNs(localDetuning, durationNs) : new Float64Array(durationNs);
  const detuning = meanPerNs(program.detuning, durationNs).map((value, ns) => value + Math.max(local[ns], 0));
  const amplitude = meanPerNs(program.amplitude, durationNs).map((value) => Math.max(value, 0));
  const phase = heldPerNs(program.phase, durationNs);
  for (let start = 0, end = 1; start < durationNs; end++) {
    if (phase[end] === phase[start]) continue;
    const part = (samples: Float64Array) => new CustomWaveform(samples.subarray(start, end));
    sequence.add(new Pulse(part(amplitude), part(detuning), sign * phase[start]), "rydberg", {
      protocol: "no-delay",
    });
    start = end;
  }
  const addMap = (samples: Float64Array, weightOf: (weight: number) => number): void => {
    if (!localDetuning || !samples.some(Boolean)) return;
    const weights = new Map(filled.map((site) => [`${site}`, weightOf(localDetuning.weights[site])]));
    sequence.configDetuningMap(register.defineDetuningMap(weights));
    sequence.addDmmDetuning(
      new CustomWaveform(samples),
      [...sequence.declaredChannels.keys()].at(-1) as string,
    );
  };
  addMap(
    local.map((value) => Math.min(value, 0)),
    (weight) => weight,
  );
  addMap(
    local.map((value) => Math.min(-value, 0)),
    (weight) => 1 - weight,
  );
  return sequence;
}

function durationOf({ amplitude: { times } }: AnalogProgram): number {
  const value = times[times.length - 1];
  const durationNs = Math.round(value);
  if (durationNs >= 1 && durationNs <= MAX_DURATION_NS) return durationNs;
  const message = `The Braket program lasts ${value} ns; rydkit takes 1 to ${MAX_DURATION_NS} ns. Its times must be in seconds.`;
  throw new RydkitError("limit-exceeded", message, { value, limit: MAX_DURATION_NS });
}
