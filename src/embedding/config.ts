import { Device } from "../devices/device.js";
import type { SeedOptions } from "../input/options.js";
import { checkValue, freshSeedField } from "../input/options.js";
import type { Rule } from "../input/rules.js";
import { instanceOf, oneOf, optional, positive, withDefault } from "../input/rules.js";

/** The base of every algorithm's settings. Its fields are the algorithm's options. */
export class EmbedderConfig {
  /** The settings as a plain object. */
  dict(): Record<string, unknown> {
    return Object.fromEntries(Object.entries(this));
  }
}

/** What every built-in embedder takes. */
export interface EmbeddingOptions extends SeedOptions {
  /** The layout keeps within its number of atoms and its ratio of radius to spacing. */
  readonly device?: Device;
  /** The most that the largest radius may be over the smallest distance. With a device, the lower one holds. */
  readonly maxMinDistRatio?: number;
  /** 1/r⁶ is never negative. "ignore" lays such pairs out as uncoupled, and the fit lists them. Default: "refuse". */
  readonly negativeCouplings?: "refuse" | "ignore";
}

export const embeddingOptions = {
  ...freshSeedField,
  device: optional(instanceOf(Device, "a Device, such as new AnalogDevice()")),
  maxMinDistRatio: optional(positive),
  negativeCouplings: withDefault(oneOf("refuse", "ignore"), "refuse"),
};

/** Options with every default filled in. Those named in `Unset` have none. */
export type Settings<Options extends EmbeddingOptions, Unset extends keyof Options = never> = Required<
  Omit<Options, Unset | "device" | "maxMinDistRatio">
> &
  Pick<Options, Unset | "device" | "maxMinDistRatio">;

/** A config class whose constructor checks its options and fills in the defaults. */
export function configClass<Options, Fields>(
  name: string,
  rule: Rule<Fields>,
): new (
  options?: Options,
) => EmbedderConfig & Fields {
  class CheckedConfig extends EmbedderConfig {
    constructor(options: unknown = {}) {
      super();
      Object.assign(this, checkValue(rule, options, `${name} options`));
    }
  }
  return CheckedConfig as new (
    options?: Options,
  ) => EmbedderConfig & Fields;
}
