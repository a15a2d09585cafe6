import { showValue } from "../input/check.js";
import { deepFreeze, definedFields } from "../input/fields.js";
import { type JsonObject, type JsonSource, jsonValue } from "../input/json.js";
import { significant } from "../input/number-text.js";
import { refuse } from "../input/refuse.js";
import type { Channel, Dmm } from "./channel.js";
import {
  checkDefinition,
  DeviceDefinition,
  type DeviceOptions,
  readDefinition,
  writeDefinition,
} from "./definition.js";
import { layoutViolations } from "./geometry-checks.js";
import { c3AtLevel, c6AtLevel } from "./interaction-coefficients.js";
import type { RegisterLayout } from "./layout.js";
import { UnitConverter } from "./unit-converter.js";
import { throwIfViolated } from "./violations.js";

/** A device's main limits in a program's units, under its current converter. Null is no limit. */
export interface DeviceSpecs {
  readonly maxDuration: number | null;
  readonly maxAmplitude: number | null;
  readonly maxAbsDetuning: number | null;
  readonly minDistance: number;
  readonly maxRadialDistance: number | null;
}

/** New values for `Device.with`. Channels and DMMs take a whole new list, or changes by id. */
export interface DeviceChanges extends Partial<Omit<DeviceOptions, "channels" | "dmms">> {
  readonly channels?: DeviceOptions["channels"] | Readonly<Record<string, Partial<Channel>>>;
  readonly dmms?: DeviceOptions["dmms"] | Readonly<Record<string, Partial<Dmm>>>;
}

/** What `fetchAvailableDevices` gives: by name, each device or its JSON in Pulser's format. */
export type DeviceListing =
  ReadonlyMap<string, Device | JsonSource> | Readonly<Record<string, Device | JsonSource>>;

/** Anything that lists devices by name, as `Device`s or as Pulser's JSON. */
export interface DeviceSource {
  fetchAvailableDevices(): DeviceListing | Promise<DeviceListing>;
}

/** The default distance unit, in µm, of a device that has no minimum distance. */
const FALLBACK_DISTANCE_UNIT = 5;

/** A neutral-atom machine. Its limits never change (`with` makes a copy); only its choice of units does. */
export class Device extends DeviceDefinition {
  readonly #defaultConverter: UnitConverter;
  #converter: UnitConverter;

  constructor(options: DeviceOptions, units: { readonly defaultConverter?: UnitConverter } = {}) {
    super();
    Object.assign(this, checkDefinition(options));
    for (const field of Object.values(this)) deepFreeze(field);
    for (const name of Object.keys(this)) Object.defineProperty(this, name, { writable: false });
    throwIfViolated(this.preCalibratedLayouts.flatMap((layout) => layoutViolations(this, layout)));
    const { defaultConverter } = units;
    this.#defaultConverter = defaultConverter
      ? new UnitConverter(this.interactionCoeff, ...defaultConverter.factors)
      : UnitConverter.fromDistance(this.interactionCoeff, this.minAtomDistance || FALLBACK_DISTANCE_UNIT);
    this.#converter = this.#copyOfDefault();
  }

  /** Reads Pulser's device JSON, real or virtual. */
  static fromJSON(source: JsonSource, units?: { readonly defaultConverter?: UnitConverter }): Device {
    return new Device(readDefinition(jsonValue(source, "device file")), units);
  }

  static async fromConnection(connection: DeviceSource, name: string): Promise<Device> {
    const listing = await connection.fetchAvailableDevices();
    const devices = new Map<string, Device | JsonSource>(
      listing instanceof Map ? listing : Object.entries(listing),
    );
    const found = devices.get(name);
    if (found !== undefined) return found instanceof Device ? found.with({}) : Device.fromJSON(found);
    const available = [...devices.keys()];
    const message =
      (listing as { unreadable?: ReadonlyMap<string, string> }).unreadable?.get?.(name) ??
      `The connection has no device ${showValue(name)}. It offers: ${available.join(", ") || "none"}.`;
    refuse(message, { name, available });
  }

  /** C₆/ħ in rad/µs · µm⁶. */
  get interactionCoeff(): number {
    return c6AtLevel(this.rydbergLevel);
  }

  /** The channel that a program's drive plays on. */
  get globalRydberg(): Channel | undefined {
    return this.channels.find(
      ({ basis, addressing }) => basis === "ground-rydberg" && addressing === "Global",
    );
  }

  get supportedBases(): Channel["basis"][] {
    return [...new Set(this.channels.map(({ basis }) => basis))];
  }

  /** The current units. By default one unit of distance is the least gap between atoms. */
  get converter(): UnitConverter {
    return this.#converter;
  }

  get specs(): DeviceSpecs {
    const { time, energy, distance } = this.#converter;
    const per = (limit: number | null | undefined, unit: number) => (limit == null ? null : limit / unit);
    return {
      maxDuration: per(this.maxSequenceDuration, time),
      maxAmplitude: per(this.globalRydberg?.maxAmp, energy),
      maxAbsDetuning: per(this.globalRydberg?.maxAbsDetuning, energy),
      minDistance: this.minAtomDistance / distance,
      maxRadialDistance: per(this.maxRadialDistance, distance),
    };
  }

  /** The description and `specs`, as text to print. */
  info(): string {
    const title = this.shortDescription ? `${this.name}: ${this.shortDescription}` : this.name;
    const lines = Object.entries(this.specs).map(
      ([name, limit]) => `  ${name}: ${limit === null ? "no limit" : significant(limit)}`,
    );
    return [title, ...lines].join("\n");
  }

  /** Makes one unit of time last `time` ns. */
  setTimeUnit(time: number): this {
    this.#converter = UnitConverter.fromTime(this.interactionCoeff, time);
    return this;
  }

  /** Makes one unit of energy `energy` rad/µs. */
  setEnergyUnit(energy: number): this {
    this.#converter = UnitConverter.fromEnergy(this.interactionCoeff, energy);
    return this;
  }

  /** Makes one unit of distance `distance` µm. */
  setDistanceUnit(distance: number): this {
    this.#converter = UnitConverter.fromDistance(this.interactionCoeff, distance);
    return this;
  }

  resetConverter(): this {
    this.#converter = this.#copyOfDefault();
    return this;
  }

  /** The distance in µm at which two atoms interact as strongly as a Rabi frequency in rad/µs. */
  rydbergBlockadeRadius(rabiFrequency: number): number {
    return UnitConverter.fromEnergy(this.interactionCoeff, rabiFrequency).distance;
  }

  /** The inverse of `rydbergBlockadeRadius`. */
  rabiFromBlockade(radius: number): number {
    return UnitConverter.fromDistance(this.interactionCoeff, radius).energy;
  }

  isCalibratedLayout(layout: RegisterLayout): boolean {
    return this.preCalibratedLayouts.some((known) => known.equals(layout));
  }

  /** A copy with other limits. It keeps the units, unless the level or the minimum distance changes. */
  with(changes: DeviceChanges): Device {
    const hasOwnC3 = this.interactionCoeffXY !== c3AtLevel(this.rydbergLevel);
    const options = {
      ...(this as DeviceDefinition),
      interactionCoeffXY: hasOwnC3 ? this.interactionCoeffXY : null,
      ...definedFields(changes),
      channels: patched(this.channels, changes.channels),
      dmms: patched(this.dmms, changes.dmms),
    };
    if (options.rydbergLevel !== this.rydbergLevel || options.minAtomDistance !== this.minAtomDistance) {
      return new Device(options);
    }
    const copy = new Device(options, { defaultConverter: this.#defaultConverter });
    copy.converter.factors = this.#converter.factors;
    return copy;
  }

  /** A copy whose limits may be lifted, by setting them to null. */
  toVirtual(): Device {
    return this.with({ isVirtual: true, preCalibratedLayouts: [], acceptsNewLayouts: true });
  }

  /** Pulser's device JSON. It does not hold the units. */
  toJSON(): JsonObject {
    return writeDefinition(this);
  }

  override toString(): string {
    return this.name;
  }

  #copyOfDefault(): UnitConverter {
    return new UnitConverter(this.interactionCoeff, ...this.#defaultConverter.factors);
  }
}

function patched<T extends Channel>(current: readonly T[], changes: object = {}): readonly T[] {
  if (Array.isArray(changes)) return changes;
  const byId = new Map(Object.entries(changes));
  const ids = current.map(({ id }) => id);
  for (const id of byId.keys()) {
    if (ids.includes(id)) continue;
    const message = `Cannot change ${showValue(id)}: the ids in that list are ${ids.join(", ") || "none"}.`;
    refuse(message, { id, available: ids });
  }
  return current.map((channel) => ({ ...channel, ...definedFields(byId.get(channel.id) ?? {}) }));
}
