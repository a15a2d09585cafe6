import { type Channel, eomBufferTime, riseTime } from "../../devices/channel.js";
import type { Violation } from "../../devices/violations.js";
import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { MAX_DURATION_NS } from "../limits.js";
import { fallTime, type Modulator } from "../sampling/modulation.js";
import { ConstantWaveform, truncatedWaveform } from "../waveforms/basic.js";
import type { Waveform } from "../waveforms/waveform.js";
import { type DeclaredChannel, durationViolations } from "./channel-checks.js";
import type { EomSetpoint } from "./eom.js";

/** Receives what scheduling finds. It decides whether a violation stops the work. */
export interface Findings {
  report(violations: readonly Violation[]): void;
  warn(message: string): void;
}

export interface Span {
  readonly startNs: number;
  readonly endNs: number;
}

/** What every entry of a channel's schedule has. Times count from the sequence's start. */
export interface TimeSlotBase {
  readonly startNs: number;
  readonly endNs: number;
  /** Positions in the register. */
  readonly targets: readonly number[];
}

/** A pulse at its place in a channel's schedule. Its waveforms are in rad/µs. */
export interface PulseTimeSlot extends TimeSlotBase {
  readonly kind: "pulse";
  readonly amplitude: Waveform;
  readonly detuning: Waveform;
  /** In rad, with the phase shifts that came before. */
  readonly phase: number;
}

/** What a channel does over [startNs, endNs). A wait in EOM mode is a pulse of zero amplitude. */
export type TimeSlot = PulseTimeSlot | (TimeSlotBase & { readonly kind: "delay" | "target" });

/** A stay in EOM mode. It has no end while the channel is still in it. */
export interface EomBlock extends EomSetpoint {
  readonly startNs: number;
  readonly endNs?: number;
}

/** Everything that one channel does, in order. */
export interface ChannelSchedule {
  readonly name: string;
  readonly channel: Channel;
  readonly slots: readonly TimeSlot[];
  readonly eomBlocks: readonly EomBlock[];
}

/** Whether a slot is a pulse that does more than hold a detuning. Only those have a phase that matters. */
export function isDriving(slot: TimeSlot): slot is PulseTimeSlot {
  if (slot.kind !== "pulse") return false;
  const isConstant = slot.amplitude instanceof ConstantWaveform && slot.detuning instanceof ConstantWaveform;
  return !isConstant || slot.amplitude.firstValue !== 0;
}

/** One channel's slots as they are laid down. It knows nothing of the other channels. */
export class Timeline implements ChannelSchedule {
  readonly name: string;
  readonly channel: Channel;
  readonly slots: TimeSlot[] = [];
  readonly eomBlocks: EomBlock[] = [];
  readonly #findings: Findings;
  readonly #fallTimes = new Map<Modulator, WeakMap<TimeSlot, number>>();

  constructor(
    readonly declared: DeclaredChannel,
    findings: Findings,
  ) {
    this.name = declared.name;
    this.channel = declared.channel;
    this.#findings = findings;
  }

  get endNs(): number {
    return this.slots.at(-1)?.endNs ?? 0;
  }

  /** When the output of the last pulse has died away, or the end if that is later. */
  get restNs(): number {
    return this.quietAfter(this.endNs, () => true);
  }

  get targets(): readonly number[] {
    const message = () => `Channel ${showValue(this.name)} has no target; aim it at an atom first.`;
    return this.slots.at(-1)?.targets ?? refuse(message(), { channel: this.name });
  }

  get openEomBlock(): EomBlock | undefined {
    const block = this.eomBlocks.at(-1);
    return block?.endNs === undefined ? block : undefined;
  }

  get lastDrive(): PulseTimeSlot | undefined {
    return this.slots.findLast(isDriving);
  }

  inEomMode(slot: Span | undefined): boolean {
    const timeNs = slot?.startNs ?? -1;
    return this.eomBlocks.some(({ startNs, endNs = Infinity }) => startNs <= timeNs && timeNs < endNs);
  }

  fallTime(slot: PulseTimeSlot, inEomMode = this.openEomBlock !== undefined): number {
    const modulator = (inEomMode && this.channel.eomConfig) || this.channel;
    if (modulator.modBandwidth === null) return 0;
    const known = this.#fallTimes.get(modulator) ?? new WeakMap<TimeSlot, number>();
    const time = known.get(slot) ?? fallTime([slot.amplitude, slot.detuning], modulator);
    this.#fallTimes.set(modulator, known.set(slot, time));
    return time;
  }

  /** The first moment from `timeNs` on at which the last pulse that `matters` has died away. */
  quietAfter(timeNs: number, matters: (slot: PulseTimeSlot) => boolean): number {
    const longestFall = 2 * riseTime(this.channel);
    for (let k = this.slots.length - 1; k >= 0; k--) {
      const slot = this.slots[k];
      if (slot.kind === "pulse" && matters(slot)) return Math.max(timeNs, slot.endNs + this.fallTime(slot));
      if (slot.endNs + longestFall <= timeNs) break;
    }
    return timeNs;
  }

  /** The duration rounded up to the clock, after a check of the channel's limits. */
  fit(duration: number, what: string): number {
    this.#findings.report(durationViolations(this.declared, duration, what));
    return Math.ceil(duration / this.channel.clockPeriod) * this.channel.clockPeriod;
  }

  /** The shortest wait of at least `duration` that the channel can make. */
  fitWait(duration: number): number {
    return duration > 0 ? this.fit(Math.max(duration, this.channel.minDuration), "a wait") : 0;
  }

  play(amplitude: Waveform, detuning: Waveform, phase: number): void {
    const span = this.#next(amplitude.duration);
    this.slots.push({
      kind: "pulse",
      ...span,
      targets: this.targets,
      amplitude,
      detuning,
      phase,
    });
  }

  /** Waits for at least `duration`. In EOM mode the detuning stays on. */
  wait(duration: number, detuning = this.openEomBlock?.detuningOff ?? 0): void {
    const length = this.fitWait(duration);
    if (length === 0) return;
    const slot = { ...this.#next(length), targets: this.targets };
    if (detuning === 0) {
      this.slots.push({ kind: "delay", ...slot });
      return;
    }
    const phase = this.slots.findLast((earlier) => earlier.kind === "pulse")?.phase ?? 0;
    const [amplitude, held] = [0, detuning].map((value) => new ConstantWaveform(length, value));
    this.slots.push({ kind: "pulse", ...slot, amplitude, detuning: held, phase });
  }

  waitForRest(): void {
    this.wait(this.restNs - this.endNs);
  }

  /** `targets` are sorted. */
  aimAt(targets: readonly number[]): void {
    let duration = 0;
    if (this.slots.length > 0) {
      this.waitForRest();
      if (this.targets.join() === targets.join()) return;
      const sinceLast = this.endNs - (this.slots.findLast(({ kind }) => kind === "target")?.endNs ?? 0);
      const { minRetargetInterval, fixedRetargetT } = this.channel;
      duration = this.fitWait(Math.max((minRetargetInterval ?? 0) - sinceLast, fixedRetargetT ?? 0));
    }
    this.slots.push({ kind: "target", ...this.#next(duration), targets });
  }

  /** A channel that has played nothing needs no buffer. */
  openEom(setpoint: EomSetpoint): void {
    if (this.endNs > 0) this.wait(eomBufferTime(this.channel), setpoint.detuningOff);
    this.eomBlocks.push({ ...setpoint, startNs: this.endNs });
  }

  closeEom(): void {
    this.eomBlocks.push({ ...(this.eomBlocks.pop() as EomBlock), endNs: this.endNs });
  }

  /** Cuts at `timeNs`. A part that would be too short goes too, and so does a part of a retarget or a buffer. */
  truncate(timeNs: number): void {
    if (this.endNs <= timeNs) return;
    const [cut, next] = this.slots.splice(this.slots.findIndex(({ endNs }) => endNs > timeNs));
    const kept = timeNs - cut.startNs;
    // Like Pulser, this knows a buffer by its neighbour in EOM mode, and ends an open stay where the cut slot starts.
    const openNs = this.openEomBlock?.startNs ?? Infinity;
    const isInside = (slot?: Span) => slot !== undefined && slot.startNs < openNs && this.inEomMode(slot);
    const isOutside = !isInside(cut);
    const opensEom = isOutside && isInside(next);
    const closesEom =
      isOutside && !opensEom && this.inEomMode(this.slots.findLast(({ startNs, endNs }) => startNs < endNs));
    if (kept >= this.channel.minDuration && cut.kind !== "target" && !opensEom && !closesEom) {
      const shorten = (waveform: Waveform) => truncatedWaveform(waveform, kept);
      const parts = cut.kind === "pulse" && {
        amplitude: shorten(cut.amplitude),
        detuning: shorten(cut.detuning),
      };
      this.slots.push({ ...cut, ...parts, endNs: timeNs });
    } else if (kept > 0 && isDriving(cut)) {
      this.#findings.warn(
        `Truncating at ${timeNs} ns removes the whole pulse that starts at ${cut.startNs} ns on channel ${showValue(this.name)}.`,
      );
    }
    while ((this.eomBlocks.at(-1)?.startNs ?? -1) >= timeNs) this.eomBlocks.pop();
    const last = this.eomBlocks.at(-1);
    if (last?.endNs !== undefined && (last.endNs >= timeNs || (closesEom && kept > 0))) {
      this.eomBlocks.splice(-1, 1, { ...last, endNs: undefined });
    }
  }

  #next(duration: number): Span {
    checkLimit(this.endNs + duration, MAX_DURATION_NS, "The duration in ns of the sequence");
    return { startNs: this.endNs, endNs: this.endNs + duration };
  }
}
