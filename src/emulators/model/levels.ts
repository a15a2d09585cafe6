import { refuse } from "../../input/refuse.js";
import type { Basis, SequenceSamples } from "../../sequence/sampling/samples.js";

export const LEVELS = ["g", "r", "h", "u", "d", "x"] as const;

/** Ground, Rydberg, hyperfine, the two Rydberg levels of XY mode, and the leakage level. */
export type Level = (typeof LEVELS)[number];

/** A drive couples the two levels and detunes `upper`. A measurement reads `one` as 1 and all else as 0. */
export const BASES: Readonly<Record<Basis, { lower: Level; upper: Level; zero: Level; one: Level }>> = {
  "ground-rydberg": { lower: "g", upper: "r", zero: "g", one: "r" },
  digital: { lower: "h", upper: "g", zero: "g", one: "h" },
  XY: { lower: "u", upper: "d", zero: "u", one: "d" },
};

/** The bases that the sequence drives; a channel that stays dark adds no level. */
export function drivenBases({ channels, magneticField }: SequenceSamples): Basis[] {
  if (magneticField) return ["XY"];
  const drives = (basis: Basis): boolean =>
    channels.some(
      (channel) =>
        channel.basis === basis && (channel.amplitude.some(Boolean) || channel.detuning.some(Boolean)),
    );
  if (!drives("digital")) return ["ground-rydberg"];
  return drives("ground-rydberg") ? ["ground-rydberg", "digital"] : ["digital"];
}

/**
 * The first is where every atom starts. With two levels, their order is that of the bits 0 and 1.
 * Of the `held` levels, those that the same atoms can have join the driven ones, though no beam reaches them.
 */
export function levelsOf(
  bases: readonly Basis[],
  withLeakage: boolean,
  held: readonly Level[] = [],
): Level[] {
  const undriven: readonly Level[] = bases.includes("XY") ? ["x"] : ["r", "h", "x"];
  const used = [
    ...bases.flatMap((basis) => [BASES[basis].zero, BASES[basis].one]),
    ...held.filter((level) => undriven.includes(level)),
  ];
  return LEVELS.filter((level) => used.includes(level) || (withLeakage && level === "x"));
}

/** The position of a level, given by its letter or, for the first two, by its bit. */
export function levelIndex(levels: readonly Level[], name: string): number {
  const index = name === "0" || name === "1" ? Number(name) : levels.indexOf(name as Level);
  if (index >= 0) return index;
  const message = `The level ${JSON.stringify(name)} is not among the atoms' levels (${levels.join(", ")}).`;
  refuse(message, { level: name, levels });
}

export function checkLevels(levels: readonly Level[]): readonly Level[] {
  const isValid = Array.isArray(levels) && levels.every((level) => LEVELS.includes(level));
  if (isValid && levels.length >= 2 && new Set(levels).size === levels.length)
    return Object.freeze([...levels]);
  const message = `Levels are two or more different letters of ${LEVELS.join(", ")}; got ${JSON.stringify(levels)}.`;
  refuse(message, { levels });
}
