import { type Markish, rectX, text } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { flag, withDefault } from "../input/rules.js";
import { sampleSequence } from "../sequence/sampling/sampler.js";
import type { ChannelSamples, SequenceSamples } from "../sequence/sampling/samples.js";
import type { ChannelSchedule, Span } from "../sequence/schedule/timeline.js";
import { Sequence } from "../sequence/sequence.js";
import { checkCount, type DrawOptions, drawOptions, extent, refuseKind } from "./arguments.js";
import { BLUE, FAULT, GREEN, MUTED, ORANGE, PURPLE } from "./colors.js";
import { heldSamples, type Track, trackPanel } from "./curves.js";
import { CHARACTER_WIDTH, caption, figure, heading, MARGIN, type Panel, stack } from "./figure.js";
import { legend } from "./legend.js";
import { shorten } from "./markup.js";
import { registerPanel } from "./register.js";

export interface DrawSequenceOptions extends DrawOptions {
  /** Whether to draw what the atoms feel through each channel's bandwidth, over the dashed input. Default: false. */
  readonly modulation?: boolean;
  /** Whether to draw the register above the channels. Default: false. */
  readonly register?: boolean;
}

const sequenceOptions = {
  ...drawOptions,
  modulation: withDefault(flag, false),
  register: withDefault(flag, false),
};

/** Each channel's amplitude, detuning and phase, with a local channel's targets. Collected violations are marked. */
export function drawSequence(sequence: Sequence, options: DrawSequenceOptions = {}): string {
  const checked = checkOptions(sequenceOptions, options, "drawSequence options");
  const { width, modulation } = checked;
  if (!(sequence instanceof Sequence)) refuseKind("drawSequence", "a Sequence", sequence);
  if (sequence.isParametrized())
    refuse("The sequence has variables. Give them values with build() to draw it.");
  const input = sampleSequence(sequence);
  const output = modulation ? sampleSequence(sequence, { modulation }) : input;
  const schedule = sequence.schedule;
  const used = schedule.filter(({ slots }) => slots.some(({ kind }) => kind === "pulse"));
  checkCount(used.length, "panels");
  const faults = used.map((channel) => faultSpans(sequence, channel));
  const channels = used.map((channel, k) => {
    const at = schedule.indexOf(channel);
    const tracks = channelTracks(output.channels[at], modulation ? input.channels[at] : undefined);
    const modes = channel.eomBlocks.map(({ startNs, endNs = input.durationNs }) => ({ startNs, endNs }));
    const shading = [shade(modes, MUTED, "EOM mode"), shade(faults[k], FAULT, "at fault")];
    const targets = targetLabels(
      input.channels[at],
      input.atoms,
      (width - MARGIN.left - MARGIN.right) / output.durationNs,
    );
    const { addressing, basis, detuningWeights } = input.channels[at];
    return stack([
      heading(
        `${shorten(channel.name, 40)} (${detuningWeights ? "detuning map" : `${addressing.toLowerCase()}, ${basis}`})`,
        width,
      ),
      ...tracks.map((track, row) =>
        trackPanel(
          { ...track, marks: [shading, row === 0 ? targets : null] },
          output.durationNs,
          width,
          row === tracks.length - 1 ? "Time (ns)" : undefined,
        ),
      ),
    ]);
  });
  return figure("A pulse sequence by channel", checked, [
    checked.register && atomsPanel(sequence, input, width),
    ...channels,
    used.length === 0 && caption("The sequence has no pulses.", width),
    legend(
      [
        modulation && { label: "as programmed", color: MUTED, shape: "dashed" },
        modulation && { label: "as the atoms feel it", color: MUTED, shape: "line" },
        used.some(({ eomBlocks }) => eomBlocks.length > 0) && {
          label: "EOM mode",
          color: MUTED,
          shape: "area",
        },
        faults.some((spans) => spans.length > 0) && { label: "breaks a limit", color: FAULT, shape: "area" },
      ],
      width,
    ),
  ]);
}

function channelTracks(output: ChannelSamples, input: ChannelSamples | undefined): Track[] {
  const track = (signal: "amplitude" | "detuning", label: string, color: string): Track => ({
    label: `${label} (rad/µs)`,
    color,
    curve: heldSamples(output[signal]),
    input: input && heldSamples(input[signal]),
  });
  if (output.detuningWeights) return [track("detuning", "Weighted detuning Δ", PURPLE)];
  const isUsed = (signal: Float64Array) => signal.some((value) => value !== 0);
  // A local channel leaves room above its pulses for their targets.
  const levels = output.addressing === "Local" ? [1.25 * extent((input ?? output).amplitude)[1]] : [];
  return [
    { ...track("amplitude", "Amplitude Ω", BLUE), levels },
    ...(isUsed(output.detuning) ? [track("detuning", "Detuning δ", ORANGE)] : []),
    ...(isUsed(output.phase)
      ? [{ label: "Phase φ (rad)", color: GREEN, curve: heldSamples(output.phase), height: 56 }]
      : []),
  ];
}

function shade(spans: readonly Span[], fill: string, ariaDescription: string): Markish {
  return spans.length > 0
    ? rectX(spans, { x1: "startNs", x2: "endNs", fill, fillOpacity: 0.16, ariaDescription })
    : null;
}

/** A label wherever the targets change, cut to the room before the next. */
function targetLabels(
  { addressing, slots }: ChannelSamples,
  atoms: readonly string[],
  pixelsPerNs: number,
): Markish {
  if (addressing === "Global") return null;
  const changes = slots.filter(({ targets }, k) => String(targets) !== String(slots[k - 1]?.targets));
  const labels = changes.map(({ startNs, targets }, k) => {
    const endNs = changes[k + 1]?.startNs ?? slots[slots.length - 1].endNs;
    const room = Math.floor(((endNs - startNs) * pixelsPerNs) / CHARACTER_WIDTH);
    return room < 2 ? "" : shorten(targets.map((atom) => atoms[atom]).join(", "), room);
  });
  return text(changes, { x: "startNs", text: labels, frameAnchor: "top", textAnchor: "start", dx: 2 });
}

/** The pulses at fault. Where a violation's pulse cannot be told, the whole channel is. */
function faultSpans({ violations, operations }: Sequence, { name, slots }: ChannelSchedule): Span[] {
  const whole = { startNs: 0, endNs: slots[slots.length - 1].endNs };
  const spans = violations.flatMap(({ code, limit, channel, operation }): Span[] => {
    if (code === "sequence-too-long") return limit < whole.endNs ? [{ ...whole, startNs: limit }] : [];
    if (channel !== name) return [];
    const step = operations[operation ?? -1];
    const played =
      step?.op === "pulse"
        ? step.pulse.detuning
        : step?.op === "add_dmm_detuning"
          ? step.waveform
          : undefined;
    const amplitude = step?.op === "pulse" ? step.pulse.amplitude : undefined;
    const pulses = slots.filter(
      (slot) =>
        slot.kind === "pulse" && (amplitude ? slot.amplitude === amplitude : slot.detuning === played),
    );
    return pulses.length > 0 ? pulses : [whole];
  });
  return [...new Set(spans)];
}

function atomsPanel(sequence: Sequence, { channels, atoms }: SequenceSamples, width: number): Panel {
  const peak = extent(
    [0],
    ...channels.filter(({ basis }) => basis === "ground-rydberg").map(({ amplitude }) => amplitude),
  )[1];
  const weights = channels.find(({ detuningWeights }) => detuningWeights)?.detuningWeights;
  return registerPanel(sequence.getRegister(), {
    width,
    maxHeight: Math.min(0.8 * width, 160 + 40 * Math.sqrt(atoms.length)),
    blockadeRadius: peak > 0 ? sequence.device.rydbergBlockadeRadius(peak) : undefined,
    weights: weights && Array.from(weights, (weight) => Math.min(1, weight)),
    violations: sequence.violations,
  });
}
