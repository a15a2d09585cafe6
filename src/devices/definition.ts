import { type ErrorCode, RydkitError } from "../errors.js";
import { writeFields } from "../input/fields.js";
import type { JsonObject } from "../input/json.js";
import { checkValue } from "../input/options.js";
import {
  anyObject,
  checkRule,
  count,
  expecting,
  fileObject,
  flag,
  list,
  number,
  type ObjectRule,
  object,
  oneOf,
  optional,
  orNull,
  positive,
  size,
  text,
  withDefault,
} from "../input/rules.js";
import { type Channel, channelFaults, channelRules, type Dmm, writeChannel } from "./channel.js";
import { c3AtLevel, MAX_RYDBERG_LEVEL, MIN_RYDBERG_LEVEL } from "./interaction-coefficients.js";
import { layoutRule, RegisterLayout } from "./layout.js";
import { NoiseModel } from "./noise-model.js";

/** The limits of a device, as data. Lengths are in µm and times in ns; a limit of null is no limit. */
export class DeviceDefinition {
  declare readonly name: string;
  declare readonly shortDescription: string;
  /** A virtual device may leave limits undefined, and matches no hardware. */
  declare readonly isVirtual: boolean;
  declare readonly dimensions: 2 | 3;
  /** The principal quantum number, from 50 to 100. */
  declare readonly rydbergLevel: number;
  /** C₃/ħ of XY mode, in rad/µs · µm³. Default: that of the Rydberg level. */
  declare readonly interactionCoeffXY: number;
  declare readonly minAtomDistance: number;
  declare readonly maxAtomNum: number | null;
  /** From the origin. */
  declare readonly maxRadialDistance: number | null;
  declare readonly supportsSlmMask: boolean;
  /** The least share of traps that hold an atom. It is waived at `minLayoutTraps`. */
  declare readonly minLayoutFilling: number;
  declare readonly maxLayoutFilling: number;
  declare readonly optimalLayoutFilling: number | null;
  declare readonly minLayoutTraps: number;
  declare readonly maxLayoutTraps: number | null;
  declare readonly maxSequenceDuration: number | null;
  /** The most shots in one job. */
  declare readonly maxRuns: number | null;
  /** Whether the hardware needs a register to come with a layout. */
  declare readonly requiresLayout: boolean;
  /** Whether the hardware takes layouts besides `preCalibratedLayouts`. */
  declare readonly acceptsNewLayouts: boolean;
  /** Whether a sequence may declare one channel several times. */
  declare readonly reusableChannels: boolean;
  declare readonly preCalibratedLayouts: readonly RegisterLayout[];
  declare readonly channels: readonly Channel[];
  /** Their ids are dmm_0, dmm_1, … */
  declare readonly dmms: readonly Dmm[];
  /** The device's own noise, which an emulator applies only when asked. */
  declare readonly noiseModel: NoiseModel | null;
}

/** A channel of a device of your own. A limit that is left out does not apply. */
export type ChannelOptions = Pick<Channel, "id" | "basis" | "addressing"> & Partial<Channel>;

/** A device of your own. It is virtual unless you say otherwise, and has only the limits that you give. */
export interface DeviceOptions
  extends Partial<Omit<DeviceDefinition, "channels" | "dmms" | "interactionCoeffXY">> {
  readonly name: string;
  readonly rydbergLevel: number;
  readonly interactionCoeffXY?: number | null;
  readonly channels: readonly ChannelOptions[];
  readonly dmms?: readonly Partial<Dmm>[];
}

const MAX_CHANNELS = 64;
const MAX_LAYOUTS = 64;

const DMM_BASE = { basis: "ground-rydberg", addressing: "Global", maxAmp: 0 };

export function checkDefinition(options: DeviceOptions): DeviceDefinition {
  const filled = Array.isArray(options?.dmms)
    ? { ...options, dmms: options.dmms.map((dmm, index) => ({ id: `dmm_${index}`, ...DMM_BASE, ...dmm })) }
    : options;
  return complete(checkValue(optionsRule(), filled, "device"), "invalid-argument");
}

export function readDefinition(document: unknown): DeviceDefinition {
  const { version, pulserVersion, $schema, dmmObjects, defaultNoiseModel, ...shared } = checkRule(
    fileRule(),
    document,
    "device file",
  );
  const noiseModel = defaultNoiseModel == null ? null : NoiseModel.fromJSON(defaultNoiseModel);
  const dmms = dmmObjects ?? impliedDmms(shared);
  return complete({ ...shared, dmms, noiseModel }, "malformed-input");
}

export function writeDefinition(device: DeviceDefinition): JsonObject {
  const { shortDescription, channels, dmms, noiseModel, preCalibratedLayouts, ...shared } = device;
  return writeFields(
    {
      ...shared,
      version: "1",
      channels: channels.map(writeChannel),
      dmmObjects: dmms.length > 0 || device.isVirtual ? dmms.map(writeChannel) : undefined,
      defaultNoiseModel: noiseModel?.toJSON(),
      preCalibratedLayouts: device.isVirtual
        ? undefined
        : preCalibratedLayouts.map((layout) => layout.toJSON()),
    },
    {
      minLayoutFilling: 0,
      optimalLayoutFilling: null,
      minLayoutTraps: 1,
      maxLayoutTraps: null,
      maxSequenceDuration: null,
      maxRuns: null,
      requiresLayout: !device.isVirtual,
      acceptsNewLayouts: true,
    },
  );
}

/** A file that lists no DMMs: Pulser gives a virtual device one, and an old device needs one for its SLM mask. */
function impliedDmms(device: {
  isVirtual: boolean;
  supportsSlmMask: boolean;
  channels: readonly Channel[];
}): Dmm[] {
  if (!device.isVirtual && !device.supportsSlmMask) return [];
  const { clockPeriod, minDuration, maxAbsDetuning } = device.channels[0] ?? {};
  const limits = { clockPeriod, minDuration, bottomDetuning: -(maxAbsDetuning ?? 0) };
  const dmm = { ...DMM_BASE, id: "dmm_0", maxDuration: 1e8, ...(!device.isVirtual && limits) };
  return [checkRule(channelRules(object).dmm, dmm, "device file")];
}

/** Fills in the defaults that depend on other fields, and checks the rules between fields. */
function complete(given: ReturnType<ReturnType<typeof optionsRule>>, code: ErrorCode): DeviceDefinition {
  const device = {
    ...given,
    interactionCoeffXY: given.interactionCoeffXY ?? c3AtLevel(given.rydbergLevel),
    requiresLayout: given.requiresLayout ?? !given.isVirtual,
  };
  const { isVirtual, minLayoutFilling, maxLayoutFilling, maxLayoutTraps, maxAtomNum } = device;
  const channels = [...device.channels, ...device.dmms];
  const optimal = device.optimalLayoutFilling ?? maxLayoutFilling;
  const rules: [isBroken: boolean, fault: string][] = [
    [new Set(channels.map(({ id }) => id)).size < channels.length, "two channels have the same id"],
    [device.dmms.some(({ id }, index) => id !== `dmm_${index}`), "the DMMs' ids must be dmm_0, dmm_1, …"],
    [
      !isVirtual && (maxAtomNum === null || device.maxRadialDistance === null || device.reusableChannels),
      "only a virtual device may reuse channels or leave the number of atoms or the radius unlimited",
    ],
    [
      isVirtual && (device.preCalibratedLayouts.length > 0 || !device.acceptsNewLayouts),
      "a virtual device has no calibrated layouts and accepts new ones",
    ],
    [device.supportsSlmMask && device.dmms.length === 0, "an SLM mask needs a DMM"],
    [minLayoutFilling >= maxLayoutFilling, "the minimum layout filling must be under the maximum"],
    [
      optimal < minLayoutFilling || optimal > maxLayoutFilling,
      "the optimal layout filling must lie between the minimum and the maximum",
    ],
    [(maxLayoutTraps ?? Infinity) < device.minLayoutTraps, "the maximum of traps is under the minimum"],
    [
      Math.floor((maxLayoutTraps ?? Infinity) * maxLayoutFilling) < (maxAtomNum ?? 0),
      `${maxLayoutTraps} traps filled to ${maxLayoutFilling} cannot hold the maximum of ${maxAtomNum} atoms`,
    ],
  ];
  const faults = rules.filter(([isBroken]) => isBroken).map(([, fault]) => fault);
  faults.push(...channels.flatMap((channel) => channelFaults(channel, isVirtual)));
  if (faults.length === 0) return device;
  throw new RydkitError(code, `Invalid device "${device.name}": ${faults.join("; ")}.`, { faults });
}

function sharedShape(objectRule: ObjectRule) {
  const { channel, dmm } = channelRules(objectRule);
  const filling = number("a share over 0 and up to 1", (value) => value > 0 && value <= 1);
  const isLevel = (level: number) =>
    Number.isInteger(level) && level >= MIN_RYDBERG_LEVEL && level <= MAX_RYDBERG_LEVEL;
  const shape = {
    name: text,
    shortDescription: withDefault(text, ""),
    isVirtual: withDefault(flag, true),
    dimensions: withDefault(oneOf(2, 3), 2),
    rydbergLevel: number(`a level from ${MIN_RYDBERG_LEVEL} to ${MAX_RYDBERG_LEVEL}`, isLevel),
    interactionCoeffXY: orNull(number()),
    minAtomDistance: withDefault(size, 0),
    maxAtomNum: orNull(count),
    maxRadialDistance: orNull(positive),
    supportsSlmMask: withDefault(flag, false),
    minLayoutFilling: withDefault(size, 0),
    maxLayoutFilling: withDefault(filling, 0.5),
    optimalLayoutFilling: orNull(filling),
    minLayoutTraps: withDefault(count, 1),
    maxLayoutTraps: orNull(count),
    maxSequenceDuration: orNull(count),
    maxRuns: orNull(count),
    requiresLayout: optional(flag),
    acceptsNewLayouts: withDefault(flag, true),
    reusableChannels: withDefault(flag, false),
    channels: list(channel, 0, MAX_CHANNELS),
  };
  return { shape, dmms: list(dmm, 0, MAX_CHANNELS) };
}

function optionsRule() {
  const { shape, dmms } = sharedShape(object);
  const layout = expecting<RegisterLayout>(
    "a RegisterLayout",
    (value: object) => value instanceof RegisterLayout,
  );
  return object({
    ...shape,
    dmms: withDefault(dmms, []),
    preCalibratedLayouts: withDefault(list(layout, 0, MAX_LAYOUTS), []),
    noiseModel: orNull(expecting<NoiseModel>("a NoiseModel", (value: object) => value instanceof NoiseModel)),
  });
}

function fileRule() {
  const { shape, dmms } = sharedShape(fileObject);
  return fileObject({
    ...shape,
    isVirtual: flag,
    version: oneOf("1"),
    pulserVersion: optional(text),
    $schema: optional(text),
    dmmObjects: optional(dmms),
    preCalibratedLayouts: withDefault(list(layoutRule, 0, MAX_LAYOUTS), []),
    defaultNoiseModel: orNull(anyObject),
  });
}
