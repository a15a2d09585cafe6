import { z } from "zod";
import { Results } from "../../../emulators/results/results.js";
import type { Shot } from "../../../emulators/results/shots.js";
import { checkDocument } from "../../../input/check.js";
import { type JsonSource, jsonValue } from "../../../input/json.js";
import { once } from "../../../input/once.js";
import { checkOptions } from "../../../input/options.js";
import { refuseDocument } from "../../../input/refuse.js";
import { expecting, optional } from "../../../input/rules.js";
import { lenient } from "../lenient.js";

const WHAT = "Braket result";

type Measurement = NonNullable<z.infer<ReturnType<typeof resultSchema>>["measurements"]>[number];

/**
 * Reads a task's results.json. Every shot is kept in `orderedShots`, and those that began with exactly the
 * wanted sites filled are counted. Aquila reports the atoms that it still sees, so its 0 is our 1.
 */
export function readBraketResults(
  source: JsonSource,
  options: { readonly atoms?: readonly string[] } = {},
): Results {
  const ids = optional(expecting<readonly string[]>("a list of ids", Array.isArray));
  const { atoms } = checkOptions({ atoms: ids }, options, "readBraketResults options");
  const { measurements: given, additionalMetadata } = checkDocument(
    resultSchema(),
    jsonValue(source, WHAT),
    WHAT,
  );
  const measurements = given ?? [];
  const warnings = measurements.length === 0 ? ["Braket gave no shots for this task."] : [];
  const action = additionalMetadata?.action;
  const pictures = measurements
    .map((entry) => entry?.shotResult?.preSequence ?? [])
    .filter(({ length }) => length > 0);
  const filling = action?.setup.ahs_register.filling ?? guessFilling(pictures, atoms?.length, warnings);
  const sites = [...filling.keys()].filter((site) => filling[site] === 1);
  if (sites.length === 0) refuseDocument(WHAT, "it holds neither its program nor a shot with an atom");
  const fits = pictures.length === 0 || pictures.some(({ length }) => length === filling.length);
  if (!fits || (atoms ?? sites).length !== sites.length) {
    const fault = `its shots do not match ${(atoms ?? sites).length} atoms in ${filling.length} sites`;
    refuseDocument(WHAT, fault);
  }
  const seconds = action?.hamiltonian?.drivingFields[0]?.amplitude.time_series.times.at(-1) ?? 0;
  return Results.fromShots(
    measurements.map((measurement) => shotOf(measurement, filling, sites)),
    {
      atoms: atoms ?? sites.map(String),
      engine: { name: "Braket" },
      durationNs: Math.round(seconds * 1e9),
      warnings,
    },
  );
}

/** For results that do not hold their program, as the local simulator's. */
function guessFilling(
  pictures: readonly (readonly number[])[],
  atomCount: number | undefined,
  warnings: string[],
): number[] {
  const siteCount = pictures[0]?.length ?? atomCount ?? 0;
  if (atomCount === siteCount) return new Array(siteCount).fill(1);
  const filling = Array.from({ length: siteCount }, (_, site) =>
    Number(pictures.some((picture) => picture[site])),
  );
  const vacant = filling.filter((bit) => bit === 0).length;
  if (vacant > 0 && atomCount === undefined)
    warnings.push(
      `${vacant} of the ${siteCount} sites never held an atom, and are taken as meant to be empty.`,
    );
  return filling;
}

function shotOf(measurement: Measurement, filling: readonly number[], sites: readonly number[]): Shot {
  const { preSequence, postSequence } = measurement?.shotResult ?? {};
  const [before, after] = [preSequence, postSequence].map((picture) =>
    picture?.length === filling.length ? picture : undefined,
  );
  const bits = sites.map((site) => (before?.[site] === 0 ? "-" : after ? 1 - after[site] : "?")).join("");
  if (!(before && after && /^\s*success\s*$/i.test(measurement?.shotMetadata?.shotStatus ?? "")))
    return { bits, fault: "failed" };
  return before.some((bit, site) => bit > filling[site]) ? { bits, fault: "stray-atom" } : { bits };
}

const resultSchema = once(() => {
  const bits = z.custom<number[]>(
    (value) => Array.isArray(value) && value.every((bit) => bit === 0 || bit === 1),
  );
  const drive = z.object({
    amplitude: z.object({ time_series: z.object({ times: z.array(z.coerce.number().nonnegative()) }) }),
  });
  const action = z.object({
    setup: z.object({ ahs_register: z.object({ filling: bits }) }),
    hamiltonian: lenient(z.object({ drivingFields: z.array(drive) })),
  });
  const measurement = z.object({
    shotMetadata: lenient(z.object({ shotStatus: z.string() })),
    shotResult: lenient(z.object({ preSequence: lenient(bits), postSequence: lenient(bits) })),
  });
  return z.object({
    measurements: z.array(lenient(measurement)).nullish(),
    additionalMetadata: lenient(z.object({ action })),
  });
});
