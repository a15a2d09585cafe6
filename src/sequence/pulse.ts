import { showValue } from "../input/check.js";
import type { JsonObject } from "../input/json.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { checkedLater, optional } from "../input/rules.js";
import {
  type Bindings,
  type Expression,
  expressionsIn,
  modulo,
  numberValue,
  type Param,
  param,
  writeValue,
} from "./building/expression.js";
import { ConstantWaveform, CustomWaveform, RampWaveform } from "./waveforms/basic.js";
import { Waveform } from "./waveforms/waveform.js";

export interface PulseOptions {
  /** A phase shift in rad of the pulse's targets, right after it. Default: 0. */
  readonly postPhaseShift?: Param;
}

/** A waveform, or a value that holds for as long as the pulse's other waveform. */
export type PulseSignal = Waveform | Param;

/** An angle in [0, 2π). */
export function wrapPhase(phase: number): number {
  return modulo(phase, 2 * Math.PI);
}

/** A Rabi frequency and a detuning in rad/µs, of one duration, with a phase in rad. */
export class Pulse {
  readonly postPhaseShift: Param;
  /** @internal */
  readonly expressions: readonly Expression[];
  readonly #amplitude: PulseSignal;
  readonly #detuning: PulseSignal;
  /** A waveform only in a pulse of arbitrary phase that still holds variables. */
  #phase: PulseSignal;

  /** One of `amplitude` and `detuning` may be a number, which holds throughout. */
  constructor(amplitude: PulseSignal, detuning: PulseSignal, phase: Param = 0, options: PulseOptions = {}) {
    const angle = (value: Param, what: string) => {
      const checked = param(value, what);
      return typeof checked === "number" ? wrapPhase(checked) : checked;
    };
    const { postPhaseShift = 0 } = checkOptions(
      { postPhaseShift: optional(checkedLater<Param>()) },
      options,
      "Pulse options",
    );
    if (!(amplitude instanceof Waveform || detuning instanceof Waveform)) {
      refuse("A pulse takes its duration from a waveform; for two numbers use Pulse.constantPulse.");
    }
    this.#amplitude = signal(amplitude, detuning, "A pulse's amplitude");
    this.#detuning = signal(detuning, amplitude, "A pulse's detuning");
    this.#phase = angle(phase, "A pulse's phase");
    this.postPhaseShift = angle(postPhaseShift, "A pulse's postPhaseShift");
    this.expressions = expressionsIn([this.#amplitude, this.#detuning, this.#phase, this.postPhaseShift]);
    if (this.isParametrized) return;
    checkSameDuration(this.amplitude, this.detuning, "detuning");
    const { min } = this.amplitude;
    if (min < 0)
      refuse(`A pulse's amplitude cannot be negative, but it reaches ${min} rad/µs.`, { value: min });
  }

  static constantPulse(
    duration: Param,
    amplitude: Param,
    detuning: Param,
    phase?: Param,
    options?: PulseOptions,
  ): Pulse {
    return new Pulse(
      new ConstantWaveform(duration, amplitude),
      new ConstantWaveform(duration, detuning),
      phase,
      options,
    );
  }

  static constantAmplitude(
    amplitude: Param,
    detuning: Waveform,
    phase?: Param,
    options?: PulseOptions,
  ): Pulse {
    return new Pulse(amplitude, detuning, phase, options);
  }

  static constantDetuning(
    amplitude: Waveform,
    detuning: Param,
    phase?: Param,
    options?: PulseOptions,
  ): Pulse {
    return new Pulse(amplitude, detuning, phase, options);
  }

  /** A pulse whose phase follows a waveform in rad. It plays as the detuning −dφ/dt and a constant phase. */
  static arbitraryPhase(amplitude: Waveform, phase: Waveform, options?: PulseOptions): Pulse {
    if (!(amplitude instanceof Waveform && phase instanceof Waveform)) {
      refuse(
        `An arbitrary-phase pulse takes two waveforms, got ${showValue(amplitude)} and ${showValue(phase)}.`,
      );
    }
    if (amplitude.isParametrized || phase.isParametrized) {
      const pending = new Pulse(amplitude, phase, 0, options);
      pending.#phase = phase;
      return pending;
    }
    checkSameDuration(amplitude, phase, "phase");
    const detuning = detuningOfPhase(phase);
    return new Pulse(amplitude, detuning, phase.firstValue + detuning.firstValue * 1e-3, options);
  }

  get isParametrized(): boolean {
    return this.expressions.length > 0;
  }

  get amplitude(): Waveform {
    return this.#known(this.#amplitude as Waveform);
  }

  get detuning(): Waveform {
    return this.#known(this.#detuning as Waveform);
  }

  /** In [0, 2π). */
  get phase(): number {
    return this.#known(this.#phase as number);
  }

  /** In ns. */
  get duration(): number {
    return this.amplitude.duration;
  }

  /** @internal */
  build(bindings: Bindings): Pulse {
    if (!this.isParametrized) return this;
    const [amplitude, detuning, phase] = [this.#amplitude, this.#detuning, this.#phase].map((part) =>
      part instanceof Waveform ? part.build(bindings) : numberValue(part, bindings),
    );
    const options = { postPhaseShift: numberValue(this.postPhaseShift, bindings) };
    if (phase instanceof Waveform) return Pulse.arbitraryPhase(amplitude as Waveform, phase, options);
    return new Pulse(amplitude, detuning, phase, options);
  }

  /** The pulse's share of an operation in Pulser's format. */
  toJSON(): JsonObject {
    // A duration of 0 stands for that of the other waveform.
    const write = (part: PulseSignal) =>
      part instanceof Waveform ? part.toJSON() : { kind: "constant", duration: 0, value: writeValue(part) };
    const isArbitrary = this.#phase instanceof Waveform;
    return {
      op: isArbitrary ? "pulse_arbitrary_phase" : "pulse",
      amplitude: write(this.#amplitude),
      ...(!isArbitrary && { detuning: write(this.#detuning) }),
      phase: writeValue(this.#phase),
      post_phase_shift: writeValue(this.postPhaseShift),
    };
  }

  #known<T>(value: T): T {
    return this.isParametrized ? refuse("A pulse with variables has no values; build its sequence.") : value;
  }
}

function signal(value: PulseSignal, other: PulseSignal, what: string): PulseSignal {
  if (value instanceof Waveform) return value;
  const level = param(value, what);
  const partner = other as Waveform;
  return partner.isParametrized ? level : new ConstantWaveform(partner.duration, level);
}

function checkSameDuration(amplitude: Waveform, other: Waveform, name: string): void {
  if (amplitude.duration === other.duration) return;
  refuse(
    `A pulse's amplitude lasts ${amplitude.duration} ns and its ${name} ${other.duration} ns; make them equal.`,
  );
}

function detuningOfPhase(phase: Waveform): Waveform {
  if (phase instanceof RampWaveform) return new ConstantWaveform(phase.duration, 0 - phase.slope);
  if (phase instanceof ConstantWaveform || phase.duration === 1)
    return new ConstantWaveform(phase.duration, 0);
  const angles = phase.sharedSamples;
  return new CustomWaveform(
    angles.map((_, k) => (angles[Math.max(k, 1) - 1] - angles[Math.max(k, 1)]) * 1e3),
  );
}
