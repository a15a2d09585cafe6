import { countBitstrings } from "./counts.js";

export const SHOT_FAULTS = ["failed", "stray-atom"] as const;

/** One repetition on hardware. */
export interface Shot {
  /** A character for each atom: 1 for Rydberg, 0 for ground, - if its site began empty, ? if it was not read. */
  readonly bits: string;
  /** `failed` if the provider does not call it a success, `stray-atom` if a site that was to stay empty was filled. */
  readonly fault?: (typeof SHOT_FAULTS)[number];
}

/** Whether a shot is counted. */
export type ShotFilter = (shot: Shot, position: number) => boolean;

/** Takes the shots that have no fault, and at most so many empty sites. */
export function loadedShots(maxEmptySites: number): ShotFilter {
  return ({ bits, fault }) => !fault && bits.split("-").length - 1 <= maxEmptySites;
}

/** The counts of the chosen shots, and the run's warnings with what they leave out or misstate. */
export function selectShots(
  shots: readonly Shot[],
  keep: ShotFilter,
  earlierWarnings: readonly string[] = [],
): { counts: Map<string, number>; warnings: string[] } {
  const kept: string[] = [];
  const left = { failed: 0, misloaded: 0, other: 0 };
  shots.forEach((shot, position) => {
    const isRead = !shot.bits.includes("?");
    if (isRead && keep(shot, position)) kept.push(shot.bits);
    else if (!isRead || shot.fault === "failed") left.failed++;
    else left[shot.fault || shot.bits.includes("-") ? "misloaded" : "other"]++;
  });
  const warnings = earlierWarnings.filter((warning) => !/^Of \d+ shots, /.test(warning));
  if (left.failed + left.misloaded > 0) {
    warnings.push(
      `Of ${shots.length} shots, ${left.failed} failed and ${left.misloaded} began with a wrongly filled site; ` +
        "the counts leave them out. orderedShots keeps them all, for postSelect or jobs results --max-empty-sites.",
    );
  }
  const gapped = kept.filter((bits) => bits.includes("-")).length;
  if (gapped > 0)
    warnings.push(`Of ${shots.length} shots, ${gapped} are counted with empty sites, which read as 0.`);
  return { counts: countBitstrings(kept.map((bits) => bits.replaceAll("-", "0"))), warnings };
}
