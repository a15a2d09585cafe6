import { type Dmm, type EomConfig, isDmm, phaseJumpTime, riseTime } from "../../devices/channel.js";
import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import type { Declarations } from "../building/declarations.js";
import type { Known, KnownOperation, Protocol } from "../building/operations.js";
import { Pulse, wrapPhase } from "../pulse.js";
import type { Basis } from "../sampling/samples.js";
import { CompositeWaveform, CustomWaveform } from "../waveforms/basic.js";
import { range, type Waveform } from "../waveforms/waveform.js";
import {
  clockViolations,
  type DeclaredChannel,
  durationViolations,
  pulseViolations,
  targetViolations,
} from "./channel-checks.js";
import { type EomSetpoint, eomSetpoint } from "./eom.js";
import { PhaseReferences } from "./phase-references.js";
import { type EomBlock, type Findings, isDriving, type Span, Timeline } from "./timeline.js";

/** The phase in rad that the detuning between EOM pulses has added by a time. */
type Drift = (timeNs: number) => number;

const NO_DRIFT: Drift = () => 0;

/** A mask detunes its atoms by this many times the amplitude that it shields them from. */
const MASK_DETUNING_RATIO = -10;

/** Gives each operation its time, and so turns operations into one timeline a channel. */
export class Scheduler {
  readonly timelines = new Map<string, Timeline>();
  readonly #references = new Map<Basis, PhaseReferences>();
  readonly #declarations: Declarations;
  readonly #findings: Findings;
  readonly #everyAtom: readonly number[];
  /** The mask's DMM, until there is a global pulse for it to cover. */
  #idleMask: Timeline | undefined;

  constructor(declarations: Declarations, findings: Findings) {
    this.#declarations = declarations;
    this.#findings = findings;
    this.#everyAtom = Object.freeze([...declarations.register.qubitIds.keys()]);
  }

  /** The span of the earliest pulse on a global channel, which is what an SLM mask covers. */
  get firstGlobalPulse(): Span | undefined {
    const firsts = this.#globalTimelines().flatMap(({ slots }) => slots.find(isDriving) ?? []);
    return firsts.sort((a, b) => a.startNs - b.startNs)[0];
  }

  timeline(name: string): Timeline {
    return this.timelines.get(this.#declarations.channel(name).name) as Timeline;
  }

  references(basis: Basis): PhaseReferences {
    return this.#references.get(basis) ?? refuse(`No declared channel is in the basis ${showValue(basis)}.`);
  }

  /** Takes an operation that the declarations have accepted. */
  apply(operation: KnownOperation): void {
    switch (operation.op) {
      case "declare_channel":
      case "config_detuning_map":
      case "config_slm_mask":
        this.#addTimelines();
        break;
      case "pulse":
        this.#play(this.timeline(operation.channel), operation.pulse, operation.protocol);
        break;
      case "add_dmm_detuning":
        this.#play(this.#usable(operation.dmmName), new Pulse(0, operation.waveform), operation.protocol);
        break;
      case "delay":
        this.#delay(this.#usable(operation.channel), operation.time, operation.atRest);
        break;
      case "align":
        this.#align(operation);
        break;
      case "target":
        this.#target(this.timeline(operation.channel), this.#atoms(operation.target));
        break;
      case "phase_shift": {
        const atoms = operation.targets.length > 0 ? this.#atoms(operation.targets) : this.#everyAtom;
        this.references(operation.basis).shift(atoms, operation.phi);
        break;
      }
      case "enable_eom_mode":
      case "modify_eom_setpoint":
        this.#setEom(this.timeline(operation.channel), operation);
        break;
      case "add_eom_pulse":
        this.#playEom(this.timeline(operation.channel), operation);
        break;
      case "disable_eom_mode":
        this.#leaveEom(this.timeline(operation.channel), operation.correctPhaseDrift);
        break;
      case "truncate":
        this.#truncate(operation.duration);
        break;
    }
  }

  /** Holds an operation that cannot be timed yet against the limits that Pulser checks at that point. */
  check(operation: KnownOperation): void {
    const declared = (name: string) => this.#declarations.channel(name);
    const checkPulse = (name: string, { amplitude, detuning }: Pulse): void => {
      const { report } = this.#findings;
      report(pulseViolations(declared(name), amplitude, detuning));
      report(durationViolations(declared(name), amplitude.duration, "a pulse"));
      if ([amplitude, detuning].some(isRigid)) report(clockViolations(declared(name), amplitude.duration));
    };
    switch (operation.op) {
      case "pulse":
        checkPulse(operation.channel, operation.pulse);
        break;
      case "add_dmm_detuning":
        checkPulse(operation.dmmName, new Pulse(0, operation.waveform));
        break;
      case "enable_eom_mode":
      case "modify_eom_setpoint":
        this.#checkedSetpoint(declared(operation.channel), operation);
        break;
      case "add_eom_pulse":
        checkPulse(operation.channel, Pulse.constantPulse(operation.duration, 0, 0));
        break;
      case "target":
        this.#findings.report(
          targetViolations(declared(operation.channel), this.#atoms(operation.target).length),
        );
        break;
      case "truncate":
        for (const channel of this.#declarations.channels.values())
          this.#findings.report(durationViolations(channel, Math.trunc(operation.duration), "a truncation"));
        break;
    }
  }

  /** How long the channel would wait before this pulse, in ns. */
  delayBefore(timeline: Timeline, pulse: Pulse, protocol: Protocol, drift = NO_DRIFT): number {
    const { channel, endNs, targets } = timeline;
    let startNs = Math.max(endNs, this.references(channel.basis).settledAt(targets));
    if (protocol === "no-delay") return timeline.fitWait(startNs - endNs);
    for (const other of this.timelines.values()) {
      if (other === timeline) continue;
      startNs = other.quietAfter(
        startNs,
        (slot) => protocol === "wait-for-all" || overlap(slot.targets, targets),
      );
    }
    const previous = timeline.lastDrive;
    if (previous && previous.phase !== this.#phaseOf(timeline, pulse) - drift(startNs)) {
      const jump = Math.max(phaseJumpTime(channel), timeline.openEomBlock ? 2 * riseTime(channel) : 0);
      startNs = Math.max(startNs, previous.endNs + timeline.fallTime(previous) + jump);
    }
    return timeline.fitWait(startNs - endNs);
  }

  #addTimelines(): void {
    for (const declared of this.#declarations.channels.values()) {
      if (this.timelines.has(declared.name)) continue;
      const { basis, addressing } = declared.channel;
      const timeline = new Timeline(declared, this.#findings);
      this.timelines.set(declared.name, timeline);
      if (addressing === "Global") timeline.aimAt(this.#everyAtom);
      if (!this.#references.has(basis))
        this.#references.set(basis, new PhaseReferences(this.#everyAtom.length));
      if (declared.name !== this.#declarations.slmMask?.dmmName) continue;
      this.#idleMask = timeline;
      const covered = this.firstGlobalPulse;
      if (covered) this.#playMask(covered.endNs, this.#peakAmplitudeBefore(covered.endNs), 0);
    }
  }

  #play(timeline: Timeline, pulse: Pulse, protocol: Protocol, drift = NO_DRIFT): void {
    const { channel, targets } = timeline;
    const references = this.references(channel.basis);
    const phase = this.#phaseOf(timeline, pulse);
    this.#findings.report(pulseViolations(timeline.declared, pulse.amplitude, pulse.detuning));
    const [amplitude, detuning] = this.#onClock(timeline, pulse);
    timeline.wait(this.delayBefore(timeline, pulse, protocol, drift));
    const drifted = drift(timeline.endNs);
    timeline.play(amplitude, detuning, wrapPhase(phase - drifted));
    references.markBusy(targets, timeline.endNs);
    const shift = (pulse.postPhaseShift as number) - drifted;
    if (shift !== 0) references.shift(targets, shift);
    const isCovered =
      channel.addressing === "Global" &&
      !isDmm(channel) &&
      isDriving(timeline.slots[timeline.slots.length - 1]);
    const masked = this.#idleMask?.declared.weights;
    if (masked && isCovered) this.#playMask(timeline.endNs, amplitude.max, masked.length);
  }

  #phaseOf({ channel, targets }: Timeline, pulse: Pulse): number {
    return isDmm(channel) ? 0 : wrapPhase(pulse.phase + this.references(channel.basis).phaseOf(targets));
  }

  /** The pulse's waveforms, stretched to whole clock ticks. */
  #onClock(timeline: Timeline, { amplitude, detuning }: Pulse): Waveform[] {
    const waveforms = [amplitude, detuning];
    const duration = timeline.fit(amplitude.duration, "a pulse");
    if (waveforms.some(isRigid)) {
      this.#findings.report(clockViolations(timeline.declared, amplitude.duration));
      return waveforms;
    }
    const asked = waveforms
      .map(({ parameters }) => parameters.duration as number)
      .find((ns) => ns !== duration);
    if (asked === undefined) return waveforms;
    this.#warnOfRounding(timeline, "pulse", asked, duration);
    return waveforms.map((part) => part.withNewDuration(duration));
  }

  #delay(timeline: Timeline, duration: number, atRest: boolean): void {
    if (duration < 0) refuse(`A delay cannot be negative, got ${duration} ns.`);
    if (atRest) timeline.waitForRest();
    if (duration === 0) return;
    const fitted = timeline.fit(Math.trunc(duration), "a delay");
    if (fitted !== duration) this.#warnOfRounding(timeline, "delay", duration, fitted);
    timeline.wait(Math.min(fitted, timeline.channel.maxDuration ?? fitted));
  }

  #align({ channels, atRest }: Known<"align">): void {
    const timelines = channels.map((name) => this.timeline(name));
    const timeNs = Math.max(...timelines.map((timeline) => (atRest ? timeline.restNs : timeline.endNs)));
    for (const { name, endNs } of timelines) {
      if (endNs < timeNs) this.#usable(name).wait(timeNs - endNs);
    }
  }

  #target(timeline: Timeline, atoms: readonly number[]): void {
    this.#findings.report(targetViolations(timeline.declared, atoms.length));
    this.references(timeline.channel.basis).phaseOf(atoms);
    timeline.aimAt(atoms);
  }

  #setEom(timeline: Timeline, operation: Known<"enable_eom_mode" | "modify_eom_setpoint">): void {
    const { targets } = timeline;
    const setpoint = this.#checkedSetpoint(timeline.declared, operation);
    const isOpen = operation.op === "modify_eom_setpoint";
    const driftedBefore = isOpen ? driftSinceLastPulse(timeline)(timeline.endNs) : 0;
    const drift = driftFrom(isOpen ? timeline.endNs : timeline.restNs, setpoint);
    if (isOpen) timeline.closeEom();
    else timeline.waitForRest();
    timeline.openEom(setpoint);
    if (!operation.correctPhaseDrift) return;
    this.references(timeline.channel.basis).shift(targets, -(driftedBefore + drift(timeline.endNs)));
  }

  #checkedSetpoint(
    declared: DeclaredChannel,
    operation: Known<"enable_eom_mode" | "modify_eom_setpoint">,
  ): EomSetpoint {
    const { ampOn, detuningOn, optimalDetuningOff } = operation;
    const { channel, name } = declared;
    const { amplitude, detuning } = Pulse.constantPulse(channel.minDuration, ampOn, detuningOn);
    this.#findings.report(pulseViolations(declared, amplitude, detuning));
    const setpoint = eomSetpoint(channel.eomConfig as EomConfig, ampOn, detuningOn, optimalDetuningOff);
    if (Math.abs(setpoint.detuningOff) > (channel.maxAbsDetuning ?? Infinity)) {
      this.#findings.warn(
        `Between EOM pulses channel ${showValue(name)} is detuned by ${setpoint.detuningOff} rad/µs, beyond its range.`,
      );
    }
    return setpoint;
  }

  #playEom(timeline: Timeline, operation: Known<"add_eom_pulse">): void {
    const { duration, phase, postPhaseShift, protocol, correctPhaseDrift } = operation;
    const { ampOn, detuningOn } = timeline.openEomBlock as EomBlock;
    const pulse = Pulse.constantPulse(duration, ampOn, detuningOn, phase, { postPhaseShift });
    this.#play(timeline, pulse, protocol, correctPhaseDrift ? driftSinceLastPulse(timeline) : NO_DRIFT);
  }

  #leaveEom(timeline: Timeline, correctPhaseDrift: boolean): void {
    const drifted = driftSinceLastPulse(timeline)(timeline.endNs);
    timeline.closeEom();
    timeline.wait(timeline.channel.eomConfig?.customBufferTime ?? timeline.restNs - timeline.endNs);
    if (correctPhaseDrift) this.references(timeline.channel.basis).shift(timeline.targets, -drifted);
  }

  #truncate(duration: number): void {
    const timeNs = Math.trunc(duration);
    if (timeNs < 1) refuse(`A sequence cannot be truncated to ${duration} ns.`);
    const { inEomMode } = this.#declarations;
    inEomMode.clear();
    for (const timeline of this.timelines.values()) {
      this.#findings.report(durationViolations(timeline.declared, timeNs, "a truncation"));
      timeline.truncate(timeNs - (timeNs % timeline.channel.clockPeriod));
      if (timeline.openEomBlock) inEomMode.add(timeline.name);
    }
    for (const references of this.#references.values()) references.truncate(timeNs);
  }

  /** `sharers` atoms share the DMM's total floor. Pulser counts none for a mask that comes after its pulse. */
  #playMask(duration: number, amplitude: number, sharers: number): void {
    const timeline = this.#idleMask as Timeline;
    const { bottomDetuning, totalBottomDetuning } = timeline.channel as Dmm;
    const shared = (totalBottomDetuning ?? -Infinity) / sharers;
    const detuning = Math.max(MASK_DETUNING_RATIO * amplitude, bottomDetuning ?? -Infinity, shared);
    this.#idleMask = undefined;
    this.#play(timeline, Pulse.constantPulse(duration, 0, detuning), "no-delay");
  }

  #peakAmplitudeBefore(timeNs: number): number {
    const pulses = this.#globalTimelines().flatMap(({ slots }) => slots.filter(isDriving));
    const early = pulses.filter(({ startNs }) => startNs < timeNs);
    return range(
      early.map(({ amplitude, startNs }) => range(amplitude.sharedSamples.subarray(0, timeNs - startNs)).max),
    ).max;
  }

  #globalTimelines(): Timeline[] {
    return [...this.timelines.values()].filter(
      ({ channel }) => channel.addressing === "Global" && !isDmm(channel),
    );
  }

  #usable(name: string): Timeline {
    const timeline = this.timeline(name);
    if (timeline !== this.#idleMask) return timeline;
    return refuse(`${showValue(name)} plays the SLM mask, so add a global pulse before you use it.`);
  }

  /** Sorted positions in the register.  */
  #atoms(indices: readonly number[]): number[] {
    const atoms = indices.map((index) => this.#declarations.register.positionOf(index));
    return [...new Set(atoms)].sort((a, b) => a - b);
  }

  #warnOfRounding({ name, channel }: Timeline, what: string, asked: number, given: number): void {
    this.#findings.warn(
      `A ${what} of ${asked} ns on channel ${showValue(name)} lasts ${given} ns, to fit its clock of ${channel.clockPeriod} ns.`,
    );
  }
}

/** Whether it cannot be stretched to the clock. */
function isRigid(waveform: Waveform): boolean {
  return waveform instanceof CustomWaveform || waveform instanceof CompositeWaveform;
}

function driftFrom(startNs: number, { detuningOff }: EomSetpoint): Drift {
  return (timeNs) => -detuningOff * (timeNs - startNs) * 1e-3;
}

function driftSinceLastPulse(timeline: Timeline): Drift {
  const block = timeline.openEomBlock as EomBlock;
  return driftFrom(Math.max(block.startNs, timeline.lastDrive?.endNs ?? 0), block);
}

/** Both lists are sorted. */
function overlap(first: readonly number[], second: readonly number[]): boolean {
  for (let a = 0, b = 0; a < first.length && b < second.length; first[a] < second[b] ? a++ : b++) {
    if (first[a] === second[b]) return true;
  }
  return false;
}
