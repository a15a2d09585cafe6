import { writeFields } from "../../input/fields.js";
import type { JsonObject } from "../../input/json.js";
import { Pulse } from "../pulse.js";
import type { DetuningMap } from "../registers/detuning-map.js";
import type { Basis } from "../sampling/samples.js";
import { Waveform } from "../waveforms/waveform.js";
import {
  type Bindings,
  Expression,
  expressionsIn,
  type ListParam,
  type Param,
  writeValue,
} from "./expression.js";

export const PROTOCOLS = ["min-delay", "no-delay", "wait-for-all"] as const;

/** When a pulse starts: once its atoms are free, at once, or once every other channel is quiet. */
export type Protocol = (typeof PROTOCOLS)[number];

/** One step of a sequence, under the names of Pulser's format. Targets are positions in the register. */
export type Operation<Value = Param, List = ListParam> = Readonly<
  | { op: "declare_channel"; channel: string; channelId: string }
  | { op: "set_magnetic_field"; field: readonly number[] }
  | { op: "config_detuning_map"; detuningMap: DetuningMap; dmmId: string }
  | { op: "config_slm_mask"; qubits: readonly string[]; dmmId: string }
  | { op: "pulse"; channel: string; protocol: Protocol; pulse: Pulse }
  | { op: "add_dmm_detuning"; dmmName: string; protocol: Protocol; waveform: Waveform }
  | { op: "delay"; channel: string; time: Value; atRest: boolean }
  | { op: "align"; channels: readonly string[]; atRest: boolean }
  | { op: "target"; channel: string; target: List }
  | { op: "phase_shift"; phi: Value; targets: readonly Value[]; basis: Basis }
  | {
      op: "enable_eom_mode" | "modify_eom_setpoint";
      channel: string;
      ampOn: Value;
      detuningOn: Value;
      optimalDetuningOff: Value;
      correctPhaseDrift: boolean;
    }
  | {
      op: "add_eom_pulse";
      channel: string;
      duration: Value;
      phase: Value;
      postPhaseShift: Value;
      protocol: Protocol;
      correctPhaseDrift: boolean;
    }
  | { op: "disable_eom_mode"; channel: string; correctPhaseDrift: boolean }
  | { op: "truncate"; duration: Value }
  | { op: "measure"; basis: Basis }
>;

/** An operation that holds no variable. */
export type KnownOperation = Operation<number, readonly number[]>;

export type Known<Name extends Operation["op"]> = KnownOperation & { readonly op: Name };

export function operationExpressions(operation: Operation): Expression[] {
  return expressionsIn(Object.values(operation).flat());
}

export function buildOperation(operation: Operation, bindings: Bindings): KnownOperation {
  const build = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(build);
    if (value instanceof Pulse || value instanceof Waveform) return value.build(bindings);
    return value instanceof Expression ? value.evaluate(bindings)[0] : value;
  };
  if (operation.op === "target" && operation.target instanceof Expression) {
    return { ...operation, target: operation.target.evaluate(bindings) };
  }
  return Object.fromEntries(
    Object.entries(operation).map(([name, value]) => [name, build(value)]),
  ) as KnownOperation;
}

/** The entries of a document's `operations`. Channels, the field and the measurement are written elsewhere. */
export function writeOperations(operations: readonly Operation[]): JsonObject[] {
  return operations.flatMap((operation) => {
    const { op } = operation;
    if (op === "declare_channel" || op === "set_magnetic_field" || op === "measure") return [];
    if (operation.op === "pulse") {
      return [{ op, channel: operation.channel, protocol: operation.protocol, ...operation.pulse.toJSON() }];
    }
    const fields = Object.fromEntries(
      Object.entries(operation).map(([name, value]) => [name, writeValue(value)]),
    );
    if (Array.isArray(fields.target) && fields.target.length === 1) fields.target = fields.target[0];
    const defaults = op === "modify_eom_setpoint" ? {} : { atRest: op === "align", correctPhaseDrift: false };
    return [writeFields(fields, defaults)];
  });
}
