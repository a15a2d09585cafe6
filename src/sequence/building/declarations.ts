import { type Channel, isDmm } from "../../devices/channel.js";
import type { Device } from "../../devices/device.js";
import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { MAX_CHANNELS } from "../limits.js";
import { showNames } from "../refusals.js";
import type { DetuningMap } from "../registers/detuning-map.js";
import type { MappableRegister } from "../registers/mappable-register.js";
import type { Register, Register3D } from "../registers/register.js";
import type { Basis } from "../sampling/samples.js";
import type { DeclaredChannel } from "../schedule/channel-checks.js";
import type { Operation } from "./operations.js";

/** What a `Sequence` is built on. A mappable register gets its positions at `build`. */
export type AnyRegister = Register | Register3D | MappableRegister;

export interface SlmMask {
  readonly targets: readonly number[];
  readonly dmmId: string;
  /** The channel that plays the mask. There is none in XY mode. */
  dmmName?: string;
}

/** In gauss. */
const DEFAULT_FIELD = Object.freeze([0, 0, 30]);

/** What a sequence has declared, and the rules of order that hold whatever its variables' values are. */
export class Declarations {
  readonly channels = new Map<string, DeclaredChannel & { readonly detuningMap?: DetuningMap }>();
  /** The names of the channels that are in EOM mode. */
  readonly inEomMode = new Set<string>();
  slmMask: SlmMask | undefined;
  /** Set in XY mode, and only then. */
  magneticField: readonly number[] | undefined;
  measurementBasis: Basis | undefined;
  #hasPulses = false;
  #hasUsedEom = false;
  /** As in Pulser, the first truncation that waits for variables decides it. */
  #mustEnd: boolean | undefined;

  constructor(
    readonly register: AnyRegister,
    readonly device: Device,
  ) {}

  get bases(): Basis[] {
    return [...new Set(Array.from(this.channels.values(), ({ channel }) => channel.basis))];
  }

  /** The device's channels and DMMs that can still be declared. */
  get available(): Channel[] {
    const all = [...this.device.channels, ...this.device.dmms];
    return all.filter((channel) => this.#obstacle(channel) === undefined);
  }

  channel(name: string): DeclaredChannel {
    const message = () =>
      `Channel ${showValue(name)} is not declared; the sequence has ${showNames(this.channels.keys())}.`;
    return this.channels.get(name) ?? refuse(message(), { channel: name });
  }

  /** Records an operation, or refuses it. `isDeferred` says that its timing waits for the variables. */
  accept(operation: Operation, isDeferred: boolean): void {
    if (this.measurementBasis) refuse("The sequence has been measured, so nothing can follow.");
    if (this.#mustEnd && operation.op !== "measure" && operation.op !== "phase_shift") {
      refuse(
        "Only a phase shift or a measurement can follow: with variables, it is unknown whether truncate leaves a channel in EOM mode.",
      );
    }
    switch (operation.op) {
      case "declare_channel":
        this.#declareChannel(operation.channel, operation.channelId);
        break;
      case "set_magnetic_field":
        this.#setField(operation.field);
        break;
      case "config_detuning_map":
        this.#configureMap(operation.detuningMap, operation.dmmId);
        break;
      case "config_slm_mask":
        this.#configureMask(operation.qubits, operation.dmmId);
        break;
      case "pulse":
        if (isDmm(this.#inMode(operation.channel, false, "add")))
          refuse("A DMM takes addDmmDetuning, not a pulse.");
        this.#hasPulses = true;
        break;
      case "add_dmm_detuning":
        if (!isDmm(this.channel(operation.dmmName).channel))
          refuse(`Channel ${showValue(operation.dmmName)} is not a DMM.`);
        break;
      case "delay":
        this.channel(operation.channel);
        break;
      case "align":
        for (const name of operation.channels) this.channel(name);
        if (new Set(operation.channels).size < Math.max(operation.channels.length, 2)) {
          refuse(`Align two or more different channels, got ${showNames(operation.channels)}.`);
        }
        break;
      case "target":
        if (this.#inMode(operation.channel, false, "target").addressing !== "Local") {
          refuse(`Channel ${showValue(operation.channel)} is global, so it takes no target.`);
        }
        break;
      case "phase_shift":
        if (!this.bases.includes(operation.basis)) {
          refuse(
            `No declared channel is in the basis ${showValue(operation.basis)}; they are in ${showNames(this.bases)}.`,
          );
        }
        break;
      case "enable_eom_mode":
        if (!this.#inMode(operation.channel, false, "enableEomMode").eomConfig) {
          refuse(`Channel ${showValue(operation.channel)} has no EOM.`);
        }
        this.inEomMode.add(operation.channel);
        this.#hasUsedEom = true;
        break;
      case "add_eom_pulse":
      case "modify_eom_setpoint":
        this.#inMode(operation.channel, true, "this step");
        break;
      case "disable_eom_mode":
        this.#inMode(operation.channel, true, "disableEomMode");
        this.inEomMode.delete(operation.channel);
        break;
      case "truncate":
        if (isDeferred) this.#mustEnd ??= this.#hasUsedEom;
        break;
      case "measure":
        this.#measure(operation.basis);
        break;
    }
  }

  #inMode(name: string, needsEom: boolean, step: string): Channel {
    const { channel } = this.channel(name);
    if (this.inEomMode.has(name) === needsEom) return channel;
    const remedy = needsEom
      ? "is not in EOM mode; call enableEomMode"
      : "is in EOM mode; call disableEomMode";
    return refuse(`Channel ${showValue(name)} ${remedy} before ${step}.`, { channel: name });
  }

  /** Why a channel cannot be declared now. */
  #obstacle(channel: Channel): string | undefined {
    const isXY = this.magneticField !== undefined;
    if (isXY !== (channel.basis === "XY") && (isXY || this.channels.size > 0)) {
      return "XY mode has only microwave channels, and they cannot join any other";
    }
    const isTaken = [...this.channels.values()].some((declared) => declared.channel === channel);
    const isReserved = this.slmMask?.dmmId === channel.id && this.channels.size === 0;
    if ((isTaken || isReserved) && !this.device.reusableChannels) return "it is already in use";
    return undefined;
  }

  #find(id: string, choices: readonly Channel[], noun: string): Channel {
    const found = choices.find((channel) => channel.id === id);
    const ids = () => showNames(choices.map((channel) => channel.id));
    return found ?? refuse(`${this.device.name} has no ${noun} ${showValue(id)}; it has ${ids()}.`, { id });
  }

  #claim(id: string, choices: readonly Channel[], noun: string): Channel {
    const channel = this.#find(id, choices, noun);
    const obstacle = this.#obstacle(channel);
    if (obstacle) refuse(`Cannot declare ${showValue(id)}: ${obstacle}.`, { id });
    checkLimit(this.channels.size + 1, MAX_CHANNELS, "The number of channels");
    return channel;
  }

  #declareChannel(name: string, id: string): void {
    if (typeof name !== "string" || name.startsWith("dmm_")) {
      refuse(`A channel's name is a text that does not start with "dmm_", got ${showValue(name)}.`);
    }
    if (this.channels.has(name)) refuse(`There is already a channel named ${showValue(name)}.`);
    const channel = this.#claim(id, this.device.channels, "channel");
    if (channel.basis === "XY") this.magneticField ??= DEFAULT_FIELD;
    else this.#declareMaskDmm();
    this.channels.set(name, { name, channel });
  }

  #setField(field: readonly number[]): void {
    if (!this.magneticField && this.channels.size > 0) refuse("A magnetic field can be set only in XY mode.");
    if (this.#hasPulses) refuse("Set the magnetic field before the first pulse.");
    if (field.every((part) => part === 0)) refuse("The magnetic field cannot be zero.");
    this.magneticField = field;
  }

  #configureMap(detuningMap: DetuningMap, id: string): void {
    const channel = this.#claim(id, this.device.dmms, "DMM");
    const { dimensionality } = "positions" in this.register ? this.register : this.register.layout;
    if (detuningMap.dimensionality !== dimensionality) {
      refuse(`The detuning map is ${detuningMap.dimensionality}D, but the register is ${dimensionality}D.`);
    }
    this.#declareMaskDmm();
    const name = this.#nextDmmName(channel);
    this.channels.set(name, { name, channel, weights: detuningMap.weights, detuningMap });
  }

  #configureMask(qubits: readonly string[], dmmId: string): void {
    if (!this.device.supportsSlmMask) refuse(`${this.device.name} has no SLM mask.`);
    if (this.slmMask) refuse("The SLM mask can be configured only once.");
    const targets = [...new Set(this.register.findIndices(qubits))];
    const isIsing = !this.magneticField && this.channels.size > 0;
    if (isIsing) this.#claim(dmmId, this.device.dmms, "DMM");
    else this.#find(dmmId, this.device.dmms, "DMM");
    this.slmMask = { targets, dmmId };
    if (isIsing) this.#declareMaskDmm();
  }

  /** Outside XY mode a mask is a DMM, which is declared as soon as the mode is known. */
  #declareMaskDmm(): void {
    const mask = this.slmMask;
    if (!mask || mask.dmmName) return;
    const channel = this.#find(mask.dmmId, this.device.dmms, "DMM");
    mask.dmmName = this.#nextDmmName(channel);
    this.channels.set(mask.dmmName, { name: mask.dmmName, channel, weights: mask.targets.map(() => 1) });
  }

  #nextDmmName(dmm: Channel): string {
    const uses = [...this.channels.values()].filter(({ channel }) => channel === dmm).length;
    return uses === 0 ? dmm.id : `${dmm.id}_${uses}`;
  }

  #measure(basis: Basis): void {
    const allowed = this.magneticField
      ? ["XY"]
      : this.device.supportedBases.filter((known) => known !== "XY");
    if (!allowed.includes(basis))
      refuse(`Cannot measure in ${showValue(basis)}; choose from ${showNames(allowed)}.`);
    this.measurementBasis = basis;
  }
}
