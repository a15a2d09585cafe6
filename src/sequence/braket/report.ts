import { distance, type Point } from "../../graphs/geometry.js";
import { significant } from "../../input/number-text.js";
import { range } from "../waveforms/waveform.js";
import type { AnalogProgram, Series } from "./format.js";
import type { Arrangement } from "./rows.js";
import { heldPerNs, meanPerNs } from "./series.js";

/** How far one control of the Braket program is from the sequence's. */
export interface WaveformChange {
  readonly name: "amplitude" | "detuning" | "local detuning";
  /** In the program's time series. */
  readonly points: number;
  /** ∫|played − wanted| dt over ∫|wanted| dt. The amplitude's counts its phase too. */
  readonly relativeChange: number;
  /** The largest |played − wanted|, in rad/µs. */
  readonly largestChange: number;
}

/** How a Braket program differs from its sequence. */
export interface BraketReport {
  /** The atom at each site. */
  readonly atoms: readonly string[];
  readonly durationNs: number;
  /** The time added before and after the sequence, to make room for ramps. */
  readonly addedNs: { readonly before: number; readonly after: number };
  /** Anticlockwise. */
  readonly rotationDegrees: number;
  /** The farthest that an atom moved to reach the grid and a row. */
  readonly largestMoveUm: number;
  /** The largest share by which a pair's interaction changed. */
  readonly interactionChange: number;
  readonly waveforms: readonly WaveformChange[];
  /** No probability changes by more than this. It is proven, and often far above the true change. */
  readonly errorBound: number;
  /** For people: each change in a sentence. */
  readonly changes: readonly string[];
  /** For people: what deserves a look before shots are paid for. */
  readonly warnings: readonly string[];
}

/** What the sequence asks for, over the program's span and with the program's sign of phase. */
export interface Wanted {
  readonly atoms: readonly string[];
  readonly positions: readonly Point[];
  readonly interactionCoeff: number;
  readonly addedNs: BraketReport["addedNs"];
  readonly amplitude: Float64Array;
  readonly detuning: Float64Array;
  readonly phase: Float64Array;
  readonly localDetuning?: Float64Array;
}

const NOTABLE_CHANGE = 0.02;
const NEGLIGIBLE = 1e-6;

export function percent(share: number): string {
  return `${significant(100 * share, 3)}%`;
}

export function buildReport(wanted: Wanted, program: AnalogProgram, arrangement: Arrangement): BraketReport {
  const { atoms, addedNs, amplitude, phase } = wanted;
  const durationNs = amplitude.length;
  const origin = phase[amplitude.findIndex(Boolean)] ?? 0;
  const turns = heldPerNs(program.phase, durationNs).map((played, ns) => played - (phase[ns] - origin));
  const parts = [
    { ...compare("amplitude", amplitude, program.amplitude, turns), weight: atoms.length },
    { ...compare("detuning", wanted.detuning, program.detuning), weight: atoms.length },
  ];
  if (wanted.localDetuning && program.localDetuning) {
    const weight = program.localDetuning.weights.reduce((total, each) => total + each, 0);
    parts.push({ ...compare("local detuning", wanted.localDetuning, program.localDetuning), weight });
  }
  const pairs = comparePairs(wanted.positions, program.sites);
  // Two states drift apart by at most ∫‖ΔH‖dt, and up to a global phase each term of ΔH has half its coefficient's size.
  const drift = parts.reduce(
    (total, { area, weight }) => total + area * weight,
    (pairs.total * wanted.interactionCoeff * durationNs) / 1000,
  );
  const facts = {
    atoms,
    durationNs,
    addedNs,
    rotationDegrees: (arrangement.rotation * 180) / Math.PI + 0,
    largestMoveUm: arrangement.largestMoveUm,
    interactionChange: pairs.largestShare,
    waveforms: parts.map(({ change }) => change),
    errorBound: Math.min(drift / 2, 1),
  };
  return { ...facts, ...describe(facts) };
}

function describe(
  facts: Omit<BraketReport, "changes" | "warnings">,
): Pick<BraketReport, "changes" | "warnings"> {
  const { addedNs, rotationDegrees, largestMoveUm, interactionChange, waveforms } = facts;
  const sized = [
    {
      size: interactionChange,
      text: `Atoms moved by up to ${significant(largestMoveUm, 3)} µm onto the grid and into rows, which changes an interaction by ${percent(interactionChange)}.`,
    },
    ...waveforms.map(({ name, points, relativeChange }) => ({
      size: relativeChange,
      text: `The ${name} became ${points} points joined by lines, which changes it by ${percent(relativeChange)}.`,
    })),
  ];
  const above = (least: number) => sized.filter(({ size }) => size > least).map(({ text }) => text);
  const changes = above(NEGLIGIBLE);
  if (rotationDegrees !== 0)
    changes.unshift(`The register was turned by ${significant(rotationDegrees, 3)}°.`);
  if (addedNs.before + addedNs.after > 0) {
    changes.push(`Ramps from and to zero added ${addedNs.before} ns before and ${addedNs.after} ns after.`);
  }
  return { changes, warnings: above(NOTABLE_CHANGE) };
}

/** `area` bounds ∫|played − wanted| dt in rad, with what a line departs from its mean within each ns. */
function compare(
  name: WaveformChange["name"],
  wanted: Float64Array,
  series: Series,
  turns?: Float64Array,
): { change: WaveformChange; area: number } {
  const gaps = meanPerNs(series, wanted.length).map((played, ns) => {
    const turn = turns?.[ns] ?? 0;
    return Math.hypot(played * Math.cos(turn) - wanted[ns], played * Math.sin(turn));
  });
  const [missed, whole] = [gaps, wanted].map((values) =>
    values.reduce((total, value) => total + Math.abs(value), 0),
  );
  const variation = series.values.reduce(
    (total, value, k, all) => total + Math.abs(value - (all[k - 1] ?? value)),
    0,
  );
  const relativeChange = whole === 0 ? 0 : missed / whole;
  return {
    change: { name, points: series.times.length, relativeChange, largestChange: range(gaps).max },
    area: (missed + variation / 4) / 1000,
  };
}

/** The changes in 1/r⁶. */
function comparePairs(
  wanted: readonly Point[],
  placed: readonly Point[],
): { total: number; largestShare: number } {
  let [total, largestShare] = [0, 0];
  for (let a = 0; a < wanted.length; a++) {
    for (let b = 0; b < a; b++) {
      const before = distance(wanted[a], wanted[b]) ** -6;
      const change = Math.abs(distance(placed[a], placed[b]) ** -6 - before);
      total += change;
      largestShare = Math.max(largestShare, change / before);
    }
  }
  return { total, largestShare };
}
