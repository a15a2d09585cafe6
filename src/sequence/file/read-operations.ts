import type { NodeId } from "../../graphs/node-id.js";
import type { EomOptions, SequenceBuilder } from "../building/builder.js";
import type { ListParam, Param } from "../building/expression.js";
import type { Protocol } from "../building/operations.js";
import { Pulse } from "../pulse.js";
import { DetuningMap } from "../registers/detuning-map.js";
import type { Basis } from "../sampling/samples.js";
import type { Waveform } from "../waveforms/waveform.js";
import { type Fields, readWaveform } from "./read-values.js";

const OPERATIONS: Record<string, (fields: Fields, sequence: SequenceBuilder) => unknown> = {
  pulse: (fields, sequence) => {
    const [amplitude, detuning] = ["amplitude", "detuning"].map((key) =>
      fields.nested(fields.raw(key), key, readSignal),
    );
    const pulse = new Pulse(amplitude, detuning, fields.param("phase"), postPhaseShift(fields));
    return sequence.add(pulse, fields.text("channel"), protocol(fields));
  },
  pulse_arbitrary_phase: (fields, sequence) => {
    const pulse = Pulse.arbitraryPhase(
      fields.waveform("amplitude"),
      fields.waveform("phase"),
      postPhaseShift(fields),
    );
    return sequence.add(pulse, fields.text("channel"), protocol(fields));
  },
  delay: (fields, sequence) =>
    sequence.delay(fields.param("time"), fields.text("channel"), { atRest: fields.flag("at_rest") }),
  align: (fields, sequence) => sequence.align(fields.list("channels"), { atRest: fields.flag("at_rest") }),
  target: (fields, sequence) =>
    sequence.targetIndex(fields.param<ListParam>("target"), fields.text("channel")),
  phase_shift: (fields, sequence) =>
    sequence.phaseShiftIndex(fields.param("phi"), {
      targets: fields
        .list("targets")
        .map((target, index) => fields.operand(target, `targets[${index}]`) as Param),
      basis: fields.text<Basis>("basis"),
    }),
  enable_eom_mode: (fields, sequence) => sequence.enableEomMode(fields.text("channel"), eomOptions(fields)),
  modify_eom_setpoint: (fields, sequence) =>
    sequence.modifyEomSetpoint(fields.text("channel"), eomOptions(fields)),
  add_eom_pulse: (fields, sequence) =>
    sequence.addEomPulse(fields.text("channel"), {
      duration: fields.param("duration"),
      phase: fields.param("phase"),
      ...postPhaseShift(fields),
      ...protocol(fields),
      ...driftCorrection(fields),
    }),
  disable_eom_mode: (fields, sequence) =>
    sequence.disableEomMode(fields.text("channel"), driftCorrection(fields)),
  config_slm_mask: (fields, sequence) =>
    sequence.configSlmMask(fields.list<NodeId>("qubits"), fields.text("dmm_id")),
  config_detuning_map: (fields, sequence) =>
    sequence.configDetuningMap(
      fields.nested(fields.raw("detuning_map"), "detuning_map", readDetuningMap),
      fields.text("dmm_id"),
    ),
  add_dmm_detuning: (fields, sequence) =>
    sequence.addDmmDetuning(fields.waveform("waveform"), fields.text("dmm_name"), protocol(fields)),
  truncate: (fields, sequence) => sequence.truncate(fields.param("duration")),
};

/** Adds one entry of a document's `operations` to a sequence. */
export function readOperation(fields: Fields, sequence: SequenceBuilder): void {
  fields.choose("op", OPERATIONS)(fields, sequence);
}

/** A constant with a duration of 0 lasts as long as the pulse's other waveform. */
function readSignal(fields: Fields): Waveform | Param {
  const isHeld = fields.text("kind") === "constant" && fields.raw("duration") === 0;
  return isHeld ? fields.param("value") : readWaveform(fields);
}

function readDetuningMap(fields: Fields): DetuningMap {
  const traps = fields
    .list("traps")
    .map((value, index) =>
      fields.nested(value, `traps[${index}]`, (trap) =>
        ["x", "y", "weight"].map((key) => trap.raw(key) as number),
      ),
    );
  const slug = fields.has("slug") ? fields.text("slug") : undefined;
  return new DetuningMap(
    traps.map(([x, y]) => [x, y]),
    traps.map(([, , weight]) => weight),
    { slug },
  );
}

function eomOptions(fields: Fields): EomOptions {
  return {
    ampOn: fields.param("amp_on"),
    detuningOn: fields.param("detuning_on"),
    optimalDetuningOff: fields.param("optimal_detuning_off"),
    ...driftCorrection(fields),
  };
}

function protocol(fields: Fields): { protocol: Protocol } {
  return { protocol: fields.text<Protocol>("protocol") };
}

function postPhaseShift(fields: Fields): { postPhaseShift: Param } {
  return { postPhaseShift: fields.param("post_phase_shift") };
}

function driftCorrection(fields: Fields): { correctPhaseDrift: boolean | undefined } {
  return { correctPhaseDrift: fields.flag("correct_phase_drift") };
}
