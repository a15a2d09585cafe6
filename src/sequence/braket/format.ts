import { MAX_SITES } from "../../devices/coordinates.js";
import { RydkitError } from "../../errors.js";
import type { Point } from "../../graphs/geometry.js";
import { showValue } from "../../input/check.js";
import { MAX_MAGNITUDE } from "../../input/limits.js";
import {
  checkRule,
  converted,
  expecting,
  isObject,
  list,
  object,
  oneOf,
  optional,
  type Rule,
} from "../../input/rules.js";
import { MAX_LIST_LENGTH, MAX_OPERATIONS } from "../limits.js";

/** Times in ns from 0, and values in rad/µs or rad. A phase holds until the next point; the rest is linear. */
export interface Series {
  readonly times: readonly number[];
  readonly values: readonly number[];
}

/** A Braket program in ns, µm and rad/µs, with the file's own sign of phase. */
export interface AnalogProgram {
  readonly sites: readonly Point[];
  readonly filling: readonly number[];
  readonly amplitude: Series;
  readonly detuning: Series;
  readonly phase: Series;
  readonly localDetuning?: Series & { readonly weights: readonly number[] };
}

/** One control of a Braket program, as in the file: decimal strings in s, and in rad/s or rad. */
export interface BraketField<Pattern> {
  time_series: { times: string[]; values: string[] };
  pattern: Pattern;
}

/** Braket's analog Hamiltonian JSON, in SI units. `JSON.stringify` gives its text. */
export interface BraketProgram {
  braketSchemaHeader: { name: typeof SCHEMA_NAME; version: "1" };
  setup: { ahs_register: { sites: string[][]; filling: number[] } };
  hamiltonian: {
    drivingFields: Record<"amplitude" | "phase" | "detuning", BraketField<"uniform">>[];
    localDetuning: { magnitude: BraketField<string[]> }[];
  };
}

/** Amazon documents e^(+iφ) on |g⟩⟨r| for Aquila, but its local simulator has e^(−iφ), as rydkit does. */
export type PhaseConvention = "aquila" | "simulator";

const SCHEMA_NAME = "braket.ir.ahs.program";

/** The power of ten that takes each of our units to SI. */
export const SI = { ns: -9, um: -6, radPerUs: 6, radPerUs2: 12, plain: 0 } as const;

export function phaseSign(convention: PhaseConvention = "aquila"): number {
  return convention === "aquila" ? -1 : 1;
}

/** Whether a parsed file claims to be a Braket program. */
export function isBraketProgram(document: unknown): boolean {
  if (!isObject(document)) return false;
  return "braketSchemaHeader" in document || ("setup" in document && "hamiltonian" in document);
}

export function writeProgram(program: AnalogProgram): BraketProgram {
  const decimals = (values: readonly number[], power: number) =>
    values.map((value) => String(shifted(value, power, 13)));
  const field = <Pattern>(
    { times, values }: Series,
    power: number,
    pattern: Pattern,
  ): BraketField<Pattern> => ({
    time_series: { times: decimals(times, SI.ns), values: decimals(values, power) },
    pattern,
  });
  const { sites, filling, localDetuning: local } = program;
  return {
    braketSchemaHeader: { name: SCHEMA_NAME, version: "1" },
    setup: { ahs_register: { sites: sites.map((site) => decimals(site, SI.um)), filling: [...filling] } },
    hamiltonian: {
      drivingFields: [
        {
          amplitude: field(program.amplitude, SI.radPerUs, "uniform" as const),
          phase: field(program.phase, SI.plain, "uniform" as const),
          detuning: field(program.detuning, SI.radPerUs, "uniform" as const),
        },
      ],
      localDetuning: local
        ? [{ magnitude: field(local, SI.radPerUs, decimals(local.weights, SI.plain)) }]
        : [],
    },
  };
}

export function parseProgram(document: unknown): AnalogProgram {
  const schema = (document as Partial<BraketProgram> | null)?.braketSchemaHeader?.name ?? SCHEMA_NAME;
  if (schema !== SCHEMA_NAME)
    malformed(`its schema is ${showValue(schema)}, but only ${SCHEMA_NAME} can run`);
  const { setup, hamiltonian } = checkRule(documentRule(), document, "Braket program");
  const { sites, filling } = setup.ahs_register;
  const [drive] = hamiltonian.drivingFields;
  const locals = [...(hamiltonian.localDetuning ?? []), ...(hamiltonian.shiftingFields ?? [])];
  if (locals.length > 1) malformed("it has both localDetuning and shiftingFields");
  const local = locals[0]?.magnitude;
  const endNs = (drive?.amplitude ?? local)?.time_series.times.at(-1) ?? malformed("it has no field");
  const zero = { times: [0, endNs], values: [0, 0] };
  const checked = (name: string, field?: { time_series: Series }) =>
    checkSeries(name, field?.time_series ?? zero, endNs);
  for (const [name, { length }] of Object.entries({ filling, pattern: local?.pattern ?? sites })) {
    if (length !== sites.length)
      malformed(`it has ${sites.length} sites, but the ${name} has ${length} entries`);
  }
  if (!filling.includes(1)) malformed("no site is filled");
  if (drive?.amplitude.time_series.values.some((value) => value < 0)) malformed("the amplitude is negative");
  if (local?.pattern.some((weight) => weight < 0 || weight > 1)) malformed("the pattern leaves [0, 1]");
  return {
    sites,
    filling,
    amplitude: checked("amplitude", drive?.amplitude),
    detuning: checked("detuning", drive?.detuning),
    phase: checked("phase", drive?.phase),
    ...(local && { localDetuning: { ...checked("local detuning", local), weights: local.pattern } }),
  };
}

/** A number or a decimal text in SI, as a number in the unit whose `power` is given. */
export function siNumber(power: number): Rule<number> {
  const isDecimal = (value: unknown) =>
    (typeof value === "number" ||
      (typeof value === "string" && /^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(value))) &&
    Math.abs(Number(value)) < MAX_MAGNITUDE;
  return converted(expecting("a decimal number", isDecimal), (value) => shifted(Number(value), -power, 15));
}

/** Moves the decimal point, which a multiplication would do with a stray last digit. */
function shifted(value: number, power: number, digits: number): number {
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
  return Number(`${mantissa}e${Number(exponent) + power}`);
}

function documentRule() {
  const field = <Pattern>(power: number, pattern: Rule<Pattern>, most = MAX_LIST_LENGTH) =>
    object({
      time_series: object({ times: list(siNumber(SI.ns), 2, most), values: list(siNumber(power), 2, most) }),
      pattern,
    });
  const uniform = oneOf("uniform");
  const drive = object({
    amplitude: field(SI.radPerUs, uniform),
    phase: field(SI.plain, uniform, MAX_OPERATIONS / 2),
    detuning: field(SI.radPerUs, uniform),
  });
  const magnitude = field(SI.radPerUs, list(siNumber(SI.plain), 1, MAX_SITES));
  const locals = optional(list(object({ magnitude }), 0, 1));
  return object({
    braketSchemaHeader: optional(object({ name: oneOf(SCHEMA_NAME), version: oneOf<unknown>("1", 1) })),
    setup: object({
      ahs_register: object({
        sites: list(list(siNumber(SI.um), 2, 2), 1, MAX_SITES),
        filling: list(oneOf(0, 1), 1, MAX_SITES),
      }),
    }),
    hamiltonian: object({ drivingFields: list(drive, 0, 1), localDetuning: locals, shiftingFields: locals }),
  });
}

function checkSeries(name: string, series: Series, endNs: number): Series {
  const { times, values } = series;
  const last = times[times.length - 1];
  if (times.length !== values.length)
    malformed(`the ${name} has ${times.length} times for ${values.length} values`);
  if (times[0] !== 0) malformed(`the ${name} starts at ${times[0]} ns, not at 0`);
  const stray = times.findIndex((time, k) => time <= times[k - 1]);
  if (stray >= 0)
    malformed(`the ${name}'s times must increase, but ${times[stray]} ns follows ${times[stray - 1]} ns`);
  if (Math.abs(last - endNs) > 1e-9 * endNs)
    malformed(`the ${name} ends at ${last} ns and the amplitude at ${endNs} ns`);
  return series;
}

function malformed(fault: string): never {
  throw new RydkitError("malformed-input", `Invalid Braket program: ${fault}.`);
}
