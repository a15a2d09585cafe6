import type { Channel } from "../devices/channel.js";
import { Device } from "../devices/device.js";
import { hardwareViolations } from "../devices/geometry-checks.js";
import { throwIfViolated, type Violation } from "../devices/violations.js";
import type { PerNode } from "../graphs/coordinates.js";
import type { NodeId } from "../graphs/node-id.js";
import { showValue } from "../input/check.js";
import { type JsonObject, type JsonSource, jsonValue } from "../input/json.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { checkedLater, flag, oneOf, optional, text } from "../input/rules.js";
import { SequenceBuilder } from "./building/builder.js";
import type { AnyRegister } from "./building/declarations.js";
import type { Bindings, Variable } from "./building/expression.js";
import {
  buildOperation,
  type Operation,
  PROTOCOLS,
  type Protocol,
  writeOperations,
} from "./building/operations.js";
import { type BuildValues, readSequence, type SequenceHeader } from "./file/sequence-file.js";
import type { Pulse } from "./pulse.js";
import { at, showNames } from "./refusals.js";
import { NamedAtoms } from "./registers/base-register.js";
import { MappableRegister } from "./registers/mappable-register.js";
import type { Register, Register3D } from "./registers/register.js";
import type { Basis } from "./sampling/samples.js";
import type { ChannelSchedule } from "./schedule/timeline.js";

export interface SequenceOptions {
  /** On a broken limit of the device: throw a `DeviceViolationError` (default), or add it to `violations`. */
  readonly violations?: "throw" | "collect";
}

/** Pulses on a device's channels and a register's atoms, in ns, µm and rad/µs. */
export class Sequence extends SequenceBuilder {
  #header: SequenceHeader = { name: "rydkit-exported", metadata: undefined, defaults: {} };

  constructor(register: AnyRegister, device: Device, options: SequenceOptions = {}) {
    if (!(register instanceof NamedAtoms && device instanceof Device)) {
      refuse('A Sequence takes a register from "rydkit/sequence", in µm, and then a Device.');
    }
    super(register, device, collects(options));
  }

  /** Reads Pulser's sequence JSON, of any version. One error lists every limit of the device that it breaks. */
  static fromJSON(source: JsonSource, options: SequenceOptions = {}): Sequence {
    const start = (register: AnyRegister, device: Device) =>
      new Sequence(register, device, { violations: "collect" });
    const { sequence, header } = readSequence(jsonValue(source, "Pulser sequence"), start);
    sequence.#header = header;
    return sequence.#settle(collects(options));
  }

  /** The name in its file. */
  get name(): string {
    return this.#header.name;
  }

  get operations(): readonly Operation[] {
    return [...this.playback.operations];
  }

  /** What each channel does and when, in order of declaration. */
  get schedule(): ChannelSchedule[] {
    return Array.from(this.playback.scheduler.timelines.values(), ({ name, channel, slots, eomBlocks }) => ({
      name,
      channel,
      slots: [...slots],
      eomBlocks: [...eomBlocks],
    }));
  }

  /** The limits of the device that are broken. It is empty unless violations are collected. */
  get violations(): Violation[] {
    return this.playback.violations;
  }

  /** `violations`, and the rules on layouts that only hardware enforces. */
  get hardwareViolations(): Violation[] {
    return [...this.violations, ...hardwareViolations(this.device, this.register.layout)];
  }

  /** Where the sequence differs from what was asked, such as a duration that was rounded to the clock. */
  get warnings(): string[] {
    return [...this.playback.warnings];
  }

  get declaredChannels(): Map<string, Channel> {
    return new Map(Array.from(this.playback.declarations.channels, ([name, { channel }]) => [name, channel]));
  }

  /** The device's channels and DMMs that can still be declared, by id. */
  get availableChannels(): Map<string, Channel> {
    return new Map(this.playback.declarations.available.map((channel) => [channel.id, channel]));
  }

  get declaredVariables(): Map<string, Variable> {
    return new Map(this.variables);
  }

  /** The values that `build` falls back on, which come from the sequence's file. */
  get defaults(): BuildValues {
    return this.#header.defaults;
  }

  /** In gauss. Set in XY mode. */
  get magneticField(): readonly number[] | undefined {
    return this.playback.declarations.magneticField;
  }

  getAddressedBases(): Basis[] {
    return this.playback.declarations.bases;
  }

  getMeasurementBasis(): Basis | undefined {
    return this.playback.declarations.measurementBasis;
  }

  /** The register, which must not be mappable. */
  getRegister(): Register | Register3D {
    if (!(this.register instanceof MappableRegister)) return this.register;
    return refuse("The sequence's register is mappable; build it with a trap for each atom under `qubits`.");
  }

  isMeasured(): boolean {
    return this.getMeasurementBasis() !== undefined;
  }

  isParametrized(): boolean {
    return this.playback.variables.size > 0;
  }

  isRegisterMappable(): boolean {
    return this.register instanceof MappableRegister;
  }

  isInEomMode(channel: string): boolean {
    const { declarations } = this.playback;
    return declarations.inEomMode.has(declarations.channel(channel).name);
  }

  /** In ns, of one channel or of the longest. `includeFallTime` lets the last pulse's output die away. */
  getDuration(options: { readonly channel?: string; readonly includeFallTime?: boolean } = {}): number {
    const { channel, includeFallTime } = checkOptions(
      { channel: optional(text), includeFallTime: optional(flag) },
      options,
      "getDuration options",
    );
    const { scheduler } = this.playback;
    const timelines =
      channel === undefined ? [...scheduler.timelines.values()] : [scheduler.timeline(channel)];
    return Math.max(0, ...timelines.map((timeline) => (includeFallTime ? timeline.restNs : timeline.endNs)));
  }

  /** The sum of an atom's phase shifts so far, in [0, 2π). */
  currentPhaseRef(qubit: NodeId, basis: Basis = "digital"): number {
    return this.playback.scheduler.references(basis).phaseOf(this.register.findIndices([qubit]));
  }

  /** The wait in ns that `add` would put before this pulse. */
  estimateAddedDelay(pulse: Pulse, channel: string, options: { readonly protocol?: Protocol } = {}): number {
    const { protocol = "min-delay" } = checkOptions(
      { protocol: optional(oneOf(...PROTOCOLS)) },
      options,
      "estimateAddedDelay options",
    );
    const { scheduler } = this.playback;
    return scheduler.delayBefore(scheduler.timeline(channel), pulse, protocol);
  }

  /** A new sequence with values for the variables, and for a mappable register a trap for each atom in `qubits`. */
  build(values: BuildValues = {}): Sequence {
    const { qubits, bindings } = this.#resolve(values);
    const missing = [...this.playback.variables].filter((name) => !bindings.has(name));
    if (missing.length > 0) refuse(`The sequence needs a value for ${showNames(missing)}.`, { missing });
    const register = qubits ? (this.register as MappableRegister).buildRegister(qubits) : this.getRegister();
    const built = this.#replay(register, this.device, (operation) => buildOperation(operation, bindings));
    built.variables.clear();
    built.#header = { ...this.#header, defaults: {} };
    return built;
  }

  /** The same steps on other atoms. Targets keep their positions in the register, and a detuning map its places. */
  withNewRegister(register: AnyRegister): Sequence {
    return this.#replay(register, this.device, (operation) => operation);
  }

  /** The same steps on another device, timed anew. A channel keeps its id, or else takes a free one of its kind. */
  withNewDevice(device: Device): Sequence {
    const declared = this.declaredChannels;
    return this.#replay(this.register, device, (operation, copy) => {
      if (operation.op !== "declare_channel") return operation;
      const { id, basis, addressing } = declared.get(operation.channel) as Channel;
      const free = device.channels.filter((channel) => copy.availableChannels.has(channel.id));
      const alike = free.filter((channel) => channel.basis === basis && channel.addressing === addressing);
      const match = alike.find((channel) => channel.id === id) ?? alike[0];
      if (!match) refuse(`${device.name} has no free ${addressing.toLowerCase()} ${basis} channel.`);
      return { ...operation, channelId: match.id };
    });
  }

  /** Pulser's sequence JSON. `JSON.stringify(sequence)` gives its text. */
  toJSON(): JsonObject {
    return this.toAbstractRepr();
  }

  /** Like `toJSON`, with a name, and with defaults for every variable. */
  toAbstractRepr(options: { readonly name?: string; readonly defaults?: BuildValues } = {}): JsonObject {
    const { name = this.name, defaults } = checkOptions(
      { name: optional(text), defaults: optional(checkedLater<BuildValues>()) },
      options,
      "toAbstractRepr options",
    );
    const { qubits, bindings } = this.#resolve(defaults ?? {});
    if (bindings.size > 0 && bindings.size < this.variables.size)
      refuse("Give a default to every variable or to none.");
    const { operations } = this.playback;
    const variables = Array.from(this.variables, ([key, { dtype, size }]) => [
      key,
      { type: dtype, value: bindings.get(key) ?? new Array(size).fill(0) },
    ]);
    return {
      version: "1",
      name,
      ...this.register.toJSON(),
      ...(qubits && { register: withDefaultTraps(this.register as MappableRegister, qubits) }),
      channels: Object.fromEntries(
        operations.flatMap((step) => (step.op === "declare_channel" ? [[step.channel, step.channelId]] : [])),
      ),
      variables: Object.fromEntries(variables),
      operations: writeOperations(operations),
      measurement: this.getMeasurementBasis() ?? null,
      device: this.device.toJSON(),
      ...(this.magneticField && { magnetic_field: this.magneticField }),
      ...(this.#header.metadata && { metadata: this.#header.metadata }),
    };
  }

  #resolve(values: BuildValues): { qubits: PerNode<number> | undefined; bindings: Bindings } {
    const { qubits, ...named } = { ...this.defaults, ...values } as BuildValues;
    if (qubits !== undefined && !this.isRegisterMappable())
      refuse("`qubits` is only for a mappable register.");
    const bindings = Object.entries(named).map(([name, value]) => {
      const variable = this.variables.get(name);
      if (!variable)
        refuse(
          `There is no variable ${showValue(name)}; the sequence has ${showNames(this.variables.keys())}.`,
        );
      return [name, variable.checkValue(value as number)] as const;
    });
    return { qubits: qubits as PerNode<number> | undefined, bindings: new Map(bindings) };
  }

  #replay(
    register: AnyRegister,
    device: Device,
    change: (operation: Operation, copy: Sequence) => Operation,
  ): Sequence {
    const copy = new Sequence(register, device, { violations: "collect" });
    for (const [name, variable] of this.variables) copy.variables.set(name, variable);
    const { qubits: _, ...numbers } = this.defaults;
    copy.#header = register === this.register ? this.#header : { ...this.#header, defaults: numbers };
    for (const [index, operation] of this.playback.operations.entries()) {
      at(`Step ${index + 1} (${operation.op})`, () => copy.append(change(operation, copy)));
    }
    return copy.#settle(this.collects);
  }

  /** Ends a spell of collecting violations. */
  #settle(keepsCollecting: boolean): this {
    if (!keepsCollecting) throwIfViolated(this.violations);
    this.collects = this.playback.collects = keepsCollecting;
    return this;
  }
}

function collects(options: SequenceOptions): boolean {
  const { violations } = checkOptions(
    { violations: optional(oneOf("throw", "collect")) },
    options,
    "Sequence options",
  );
  return violations === "collect";
}

function withDefaultTraps(register: MappableRegister, qubits: PerNode<number>): JsonObject[] {
  const traps = register.layout.getTrapsFromCoordinates(register.buildRegister(qubits).positions);
  return register.qubitIds.map((qid, atom) =>
    atom < traps.length ? { qid, default_trap: traps[atom] } : { qid },
  );
}
