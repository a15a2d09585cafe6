import { retiredDevice } from "../../devices/built-in.js";
import { BASES } from "../../devices/channel.js";
import { MAX_SITES } from "../../devices/coordinates.js";
import { Device } from "../../devices/device.js";
import { layoutRule } from "../../devices/layout.js";
import { RydkitError } from "../../errors.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import {
  anyList,
  anyObject,
  checkRule,
  expecting,
  isObject,
  list,
  number,
  object,
  oneOf,
  optional,
  text,
  wholeSize,
} from "../../input/rules.js";
import type { SequenceBuilder } from "../building/builder.js";
import type { AnyRegister } from "../building/declarations.js";
import type { Variable } from "../building/expression.js";
import { MAX_OPERATIONS, MAX_VARIABLES } from "../limits.js";
import { at } from "../refusals.js";
import { MappableRegister } from "../registers/mappable-register.js";
import { qubitIdRule, readAtoms } from "../registers/register.js";
import { readOperation } from "./read-operations.js";
import { Fields } from "./read-values.js";

/** Values for a sequence's variables by name, and under `qubits` the traps of a mappable register. */
export type BuildValues = Readonly<
  Record<string, number | readonly number[] | Readonly<Record<string, number>> | ReadonlyMap<string, number>>
>;

/** What a sequence document says beside its steps. */
export interface SequenceHeader {
  readonly name: string;
  readonly metadata: Readonly<Record<string, unknown>> | undefined;
  readonly defaults: BuildValues;
}

type Draft = SequenceBuilder & { readonly declaredVariables: ReadonlyMap<string, Variable> };

type SequenceDocument = ReturnType<typeof documentRule>;

const documentRule = object({
  $schema: optional(text),
  version: oneOf("1"),
  pulser_version: optional(text),
  name: text,
  device: expecting<string | object>("a device", (device) => typeof device === "string" || isObject(device)),
  register: anyList,
  layout: optional(layoutRule),
  channels: anyObject,
  variables: anyObject,
  operations: anyList,
  measurement: oneOf(...BASES, null),
  magnetic_field: optional(list(number(), 3, 3)),
  slm_mask_targets: optional(list(qubitIdRule, 0, MAX_SITES)),
  metadata: optional(anyObject),
});

/** Reads a parsed sequence document into the sequence that `start` makes. */
export function readSequence<T extends Draft>(
  value: unknown,
  start: (register: AnyRegister, device: Device) => T,
): { sequence: T; header: SequenceHeader } {
  const document = checkRule(documentRule, value, "Pulser sequence");
  try {
    const { device: named, name, metadata } = document;
    const device = at("device", () =>
      typeof named === "string" ? retiredDevice(named) : Device.fromJSON(named),
    );
    const { register, qubits } = at("register", () => readRegister(document));
    const sequence = start(register, device);
    const defaults = { ...readVariables(document, sequence), ...(qubits && { qubits }) };
    readSteps(document, sequence);
    return { sequence, header: { name, metadata, defaults } };
  } catch (error) {
    if (!(error instanceof RydkitError) || error.code === "device-violation") throw error;
    const code = error.code === "invalid-argument" ? "malformed-input" : error.code;
    throw new RydkitError(code, `Invalid Pulser sequence: ${error.message}`, error.data, { cause: error });
  }
}

function readRegister({ register, layout }: SequenceDocument): {
  register: AnyRegister;
  qubits?: Map<string, number>;
} {
  if (!Object.hasOwn(register[0] ?? {}, "qid")) return { register: readAtoms(register, layout) };
  const atom = object({ qid: qubitIdRule, default_trap: optional(wholeSize) });
  const atoms = checkRule(list(atom, 1, MAX_SITES), register, "mappable register");
  const mappable = new MappableRegister(
    layout ?? refuse("A mappable register needs a layout."),
    atoms.map(({ qid }) => qid),
  );
  const qubits = new Map(
    atoms.flatMap(({ qid, default_trap: trap }) => (trap === undefined ? [] : [[`${qid}`, trap]])),
  );
  return { register: mappable, qubits: qubits.size > 0 ? qubits : undefined };
}

/** Declares the variables and returns their defaults. */
function readVariables(document: SequenceDocument, sequence: Draft): BuildValues {
  const names = Object.keys(document.variables);
  checkLimit(names.length, MAX_VARIABLES, "The number of variables");
  const values = names.map((name) =>
    at(`variables.${name}`, () =>
      new Fields(document.variables[name], new Map()).readAll((fields) => {
        const value = fields.has("value") ? fields.list<number>("value") : [0];
        const dtype = fields.text<"int" | "float">("type");
        const variable = sequence.declareVariable(name, { size: value.length, dtype }) as Variable;
        return [name, variable.checkValue(value)] as const;
      }),
    ),
  );
  // A sequence that was saved without defaults has zeros in their place.
  return values.some(([, value]) => value.some(Boolean)) ? Object.fromEntries(values) : {};
}

function readSteps(document: SequenceDocument, sequence: Draft): void {
  const { channels, magnetic_field: field, slm_mask_targets: masked, operations, measurement } = document;
  checkLimit(operations.length, MAX_OPERATIONS, "The number of operations");
  for (const [name, id] of Object.entries(channels))
    at("channels", () => sequence.declareChannel(name, id as string));
  if (field) at("magnetic_field", () => sequence.setMagneticField(...field));
  if (masked?.length) at("slm_mask_targets", () => sequence.configSlmMask(masked));
  const variables = sequence.declaredVariables;
  for (const [index, entry] of operations.entries()) {
    at(`operations[${index}]`, () =>
      new Fields(entry, variables).readAll((fields) => readOperation(fields, sequence)),
    );
  }
  if (measurement) at("measurement", () => sequence.measure(measurement));
}
