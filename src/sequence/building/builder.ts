import type { Device } from "../../devices/device.js";
import type { NodeId } from "../../graphs/node-id.js";
import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anything, checkedLater, flag, list, number, oneOf, optional } from "../../input/rules.js";
import { MAX_VARIABLES } from "../limits.js";
import { Pulse } from "../pulse.js";
import { DetuningMap } from "../registers/detuning-map.js";
import type { Basis } from "../sampling/samples.js";
import { Playback } from "../schedule/playback.js";
import { Waveform } from "../waveforms/waveform.js";
import type { AnyRegister } from "./declarations.js";
import {
  type Expression,
  type ListParam,
  listParam,
  numberList,
  type Param,
  param,
  Variable,
} from "./expression.js";
import { type Operation, operationExpressions, PROTOCOLS, type Protocol } from "./operations.js";

/** One atom's id, or several. */
export type Qubits = NodeId | Iterable<NodeId>;

export interface EomOptions {
  /** The Rabi frequency of each pulse, in rad/µs. */
  readonly ampOn: Param;
  /** The detuning during each pulse, in rad/µs. */
  readonly detuningOn: Param;
  /** Between pulses the detuning is the possible one closest to this, in rad/µs. Default: 0. */
  readonly optimalDetuningOff?: Param;
  /** Whether to shift the phase back by what that detuning adds during the change. Default: false. */
  readonly correctPhaseDrift?: boolean;
}

export interface EomPulseOptions {
  /** In ns. */
  readonly duration: Param;
  /** In rad. Default: 0. */
  readonly phase?: Param;
  readonly postPhaseShift?: Param;
  readonly protocol?: Protocol;
  /** Whether to undo the phase that the detuning has added since the last pulse. Default: false. */
  readonly correctPhaseDrift?: boolean;
}

/** Pulser's `build` takes these beside the variables. */
const RESERVED_NAMES = ["qubits", "seq_name", "json_dumps_options"];

/** The steps that write a sequence. Each returns the sequence, and one that throws leaves it as it was. */
export abstract class SequenceBuilder {
  readonly register: AnyRegister;
  readonly device: Device;
  /** @internal */
  protected readonly variables = new Map<string, Variable>();
  /** @internal */
  protected collects: boolean;
  #playback: Playback | undefined;
  #accepted: readonly Operation[] = [];

  /** @internal */
  protected constructor(register: AnyRegister, device: Device, collects: boolean) {
    this.register = register;
    this.device = device;
    this.collects = collects;
    this.#playback = new Playback(register, device, collects);
  }

  /** @internal After a refused step it is made again from the accepted ones. */
  get playback(): Playback {
    if (!this.#playback) {
      this.#playback = new Playback(this.register, this.device, this.collects);
      for (const operation of this.#accepted) this.#playback.apply(operation);
    }
    return this.#playback;
  }

  /** Gives one of the device's channels a name. The first channel decides whether the sequence is in XY mode. */
  declareChannel(name: string, channelId: string, options: { readonly initialTarget?: Qubits } = {}): this {
    const { initialTarget } = checkOptions(
      { initialTarget: optional(checkedLater<Qubits>()) },
      options,
      "declareChannel options",
    );
    const aim = initialTarget === undefined ? [] : [targeting(this.#indices(initialTarget), name)];
    return this.append({ op: "declare_channel", channel: name, channelId }, ...aim);
  }

  /** A number, or with `size` a list of numbers, whose value `build` gives. */
  declareVariable(
    name: string,
    options: { readonly size?: number; readonly dtype?: "int" | "float" } = {},
  ): Expression {
    const { size, dtype = "float" } = checkOptions(
      { size: optional(number()), dtype: optional(oneOf("float", "int")) },
      options,
      "declareVariable options",
    );
    if (typeof name !== "string" || RESERVED_NAMES.includes(name) || this.variables.has(name)) {
      refuse(`${showValue(name)} cannot name a variable: it is taken, reserved or not a text.`);
    }
    checkLimit(this.variables.size + 1, MAX_VARIABLES, "The number of variables");
    const variable = new Variable(name, dtype, size ?? 1);
    this.variables.set(name, variable);
    return size === undefined ? variable.at(0) : variable;
  }

  /** The default protocol is "min-delay". */
  add(pulse: Pulse, channel: string, options: { readonly protocol?: Protocol } = {}): this {
    if (!(pulse instanceof Pulse))
      refuse(`add takes a Pulse and then a channel's name, got ${showValue(pulse)}.`);
    const { protocol = "min-delay" } = checkOptions(
      { protocol: optional(oneOf(...PROTOCOLS)) },
      options,
      "add options",
    );
    return this.append({ op: "pulse", channel, protocol, pulse });
  }

  /** Idles for `duration` ns. With `atRest` (default false), the last pulse's output dies away first. */
  delay(duration: Param, channel: string, options: { readonly atRest?: boolean } = {}): this {
    const { atRest = false } = checkOptions({ atRest: optional(flag) }, options, "delay options");
    return this.append({ op: "delay", channel, time: param(duration, "A delay"), atRest });
  }

  /** Idles channels until the last of them has ended, and with `atRest` (default true) its output too. */
  align(channels: readonly string[], options: { readonly atRest?: boolean } = {}): this {
    if (!Array.isArray(channels)) refuse(`align takes a list of channel names, got ${showValue(channels)}.`);
    const { atRest = true } = checkOptions({ atRest: optional(flag) }, options, "align options");
    return this.append({ op: "align", channels: [...channels], atRest });
  }

  /** Aims a local channel at atoms, by id. */
  target(qubits: Qubits, channel: string): this {
    return this.append(targeting(this.#indices(qubits), channel));
  }

  /** Aims a local channel at atoms, by their positions in the register. */
  targetIndex(indices: number | ListParam, channel: string): this {
    const given = listParam(typeof indices === "number" ? [indices] : indices, "The targets");
    return this.append(
      targeting(
        Array.isArray(given) ? given.map((index) => this.#position(index) as number) : given,
        channel,
      ),
    );
  }

  /** Adds `phi` rad to the phase of all later pulses on `targets` (default: all) in `basis` (default: "digital"). */
  phaseShift(phi: Param, options: { readonly targets?: Qubits; readonly basis?: Basis } = {}): this {
    const { targets, basis } = checkOptions(
      { targets: optional(checkedLater<Qubits>()), basis: optional(checkedLater<Basis>()) },
      options,
      "phaseShift options",
    );
    return this.phaseShiftIndex(phi, { targets: targets === undefined ? [] : this.#indices(targets), basis });
  }

  /** Like `phaseShift`, by positions in the register. */
  phaseShiftIndex(
    phi: Param,
    options: { readonly targets?: readonly Param[]; readonly basis?: Basis } = {},
  ): this {
    const { targets = [], basis = "digital" } = checkOptions(
      { targets: optional(list(checkedLater<Param>())), basis: optional(checkedLater<Basis>()) },
      options,
      "phaseShiftIndex options",
    );
    const indices = targets.map((index) => this.#position(index));
    return this.append({ op: "phase_shift", phi: param(phi, "A phase shift"), targets: indices, basis });
  }

  /** Declares a DMM (default: the first free one). It is named by its id, and when reused `dmm_0_1`, `dmm_0_2`, … */
  configDetuningMap(detuningMap: DetuningMap, dmmId?: string): this {
    if (!(detuningMap instanceof DetuningMap))
      refuse(`Expected a DetuningMap, got ${showValue(detuningMap)}.`);
    const { available } = this.playback.declarations;
    const free = this.device.dmms.find((dmm) => available.includes(dmm));
    return this.append({ op: "config_detuning_map", detuningMap, dmmId: dmmId ?? free?.id ?? "dmm_0" });
  }

  /** Plays a detuning that is never positive on a DMM. The default protocol is "no-delay". */
  addDmmDetuning(waveform: Waveform, dmmName: string, options: { readonly protocol?: Protocol } = {}): this {
    if (!(waveform instanceof Waveform))
      refuse(`addDmmDetuning takes a waveform, got ${showValue(waveform)}.`);
    const { protocol = "no-delay" } = checkOptions(
      { protocol: optional(oneOf(...PROTOCOLS)) },
      options,
      "addDmmDetuning options",
    );
    return this.append({ op: "add_dmm_detuning", dmmName, protocol, waveform });
  }

  /** Shields atoms until the first global pulse ends. */
  configSlmMask(qubits: Qubits, dmmId = "dmm_0"): this {
    const ids = this.#indices(qubits).map((atom) => this.register.qubitIds[atom]);
    return this.append({ op: "config_slm_mask", qubits: ids, dmmId });
  }

  /** From here on the channel plays only fast square pulses of one amplitude and detuning. */
  enableEomMode(channel: string, options: EomOptions): this {
    return this.append({ op: "enable_eom_mode", channel, ...eomFields(options) });
  }

  modifyEomSetpoint(channel: string, options: EomOptions): this {
    return this.append({ op: "modify_eom_setpoint", channel, ...eomFields(options) });
  }

  addEomPulse(channel: string, options: EomPulseOptions): this {
    checkOptions(
      {
        duration: anything,
        phase: anything,
        postPhaseShift: optional(checkedLater<Param>()),
        protocol: optional(oneOf(...PROTOCOLS)),
        correctPhaseDrift: optional(flag),
      },
      options,
      "addEomPulse options",
    );
    return this.append({
      op: "add_eom_pulse",
      channel,
      duration: param(options.duration, "An EOM pulse's duration"),
      phase: param(options.phase ?? 0, "An EOM pulse's phase"),
      postPhaseShift: param(options.postPhaseShift ?? 0, "An EOM pulse's postPhaseShift"),
      protocol: options.protocol ?? "min-delay",
      correctPhaseDrift: options.correctPhaseDrift ?? false,
    });
  }

  disableEomMode(channel: string, options: { readonly correctPhaseDrift?: boolean } = {}): this {
    const { correctPhaseDrift = false } = checkOptions(
      { correctPhaseDrift: optional(flag) },
      options,
      "disableEomMode options",
    );
    return this.append({ op: "disable_eom_mode", channel, correctPhaseDrift });
  }

  /** In gauss. It puts the sequence in XY mode, and must come before the first pulse. */
  setMagneticField(bx = 0, by = 0, bz = 30): this {
    return this.append({ op: "set_magnetic_field", field: numberList([bx, by, bz], "The magnetic field") });
  }

  /** Cuts every channel to at most `duration` ns. A pulse that is cut loses its `postPhaseShift`. */
  truncate(duration: Param): this {
    return this.append({ op: "truncate", duration: param(duration, "A truncation's duration") });
  }

  /** Ends the sequence. */
  measure(basis: Basis = "ground-rydberg"): this {
    return this.append({ op: "measure", basis });
  }

  /** @internal Applies all of the operations or none. */
  append(...operations: readonly Operation[]): this {
    for (const { variables } of operations.flatMap(operationExpressions)) {
      const foreign = [...variables].find((variable) => this.variables.get(variable.name) !== variable);
      if (foreign) refuse(`Variable ${showValue(foreign.name)} belongs to another sequence.`);
    }
    const playback = this.playback;
    const count = playback.operations.length;
    try {
      for (const operation of operations) playback.apply(operation);
    } catch (error) {
      this.#accepted = playback.operations.slice(0, count);
      this.#playback = undefined;
      throw error;
    }
    return this;
  }

  /** Pulser's format takes no negative index beside variables. */
  #position(index: Param): Param {
    const checked = param(index, "An atom's index");
    return typeof checked === "number" ? this.register.positionOf(checked) : checked;
  }

  #indices(qubits: Qubits): number[] {
    const indices = this.register.findIndices(
      typeof qubits === "object" && qubits !== null ? qubits : [qubits],
    );
    return indices.length > 0 ? indices : refuse("The list of atoms is empty.");
  }
}

function targeting(indices: ListParam, channel: string): Operation {
  return { op: "target", channel, target: listParam(indices, "The targets") };
}

function eomFields(options: EomOptions): Required<EomOptions> {
  checkOptions(
    {
      ampOn: anything,
      detuningOn: anything,
      optimalDetuningOff: anything,
      correctPhaseDrift: optional(flag),
    },
    options,
    "EOM mode options",
  );
  return {
    ampOn: param(options.ampOn, "ampOn"),
    detuningOn: param(options.detuningOn, "detuningOn"),
    optimalDetuningOff: param(options.optimalDetuningOff ?? 0, "optimalDetuningOff"),
    correctPhaseDrift: options.correctPhaseDrift ?? false,
  };
}
