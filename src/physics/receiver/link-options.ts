import { formatNumber } from "../../input/number-text.js";
import { checkOptions, freshSeedField } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { between, callable, flag, optional, positive, withDefault } from "../../input/rules.js";
import { SPEED_OF_LIGHT, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import type { Complex } from "../../numerics/linear-algebra/complex.js";
import {
  foreignOptions,
  Modem,
  type ModemOptions,
  modemFields,
  symbolCountRule,
  symbolsRule,
} from "./modem.js";
import { type Receiver, type TransientOptions, transientFields } from "./receiver.js";

/** A transmitter in free space. */
export interface PathOptions {
  /** Default: 10. */
  readonly transmitPowerDbm?: number;
  /** Default: 2.15, a half-wave dipole. */
  readonly antennaGainDbi?: number;
  /** Through free space, in m. Default: 120. */
  readonly distance?: number;
}

export interface LinkOptions extends TransientOptions, ModemOptions, PathOptions {
  /** How many random symbols to send. Default: 100. */
  readonly symbolCount?: number;
  /** Symbols of your own, of mean power about 1, in place of `modulation` and `symbolCount`. */
  readonly symbols?: readonly Complex[];
  /** Adds blackbody and shot noise. Default: true. */
  readonly noise?: boolean;
  /** For the symbols and the noise. Default: a fresh one, which the result reports. */
  readonly seed?: number;
  /** Called before the long work starts. Default: `console.warn`. The result also lists its warnings. */
  readonly onWarning?: (warning: LinkWarning) => void;
}

/** A sign that a link will do badly, or not as asked. */
export interface LinkWarning {
  readonly code: "overload" | "opaque" | "option-unused";
  readonly message: string;
  readonly data: Readonly<Record<string, unknown>>;
}

export const decibelRule = between(-300, 300);
export const pathFields = {
  transmitPowerDbm: withDefault(decibelRule, 10),
  antennaGainDbi: withDefault(decibelRule, 2.15),
  distance: withDefault(positive, 120),
};
const linkFields = {
  ...transientFields,
  ...modemFields,
  ...pathFields,
  symbolCount: withDefault(symbolCountRule, 100),
  symbols: optional(symbolsRule),
  noise: withDefault(flag, true),
  onWarning: optional(callable<(warning: LinkWarning) => void>()),
  ...freshSeedField,
};

/** The signal over the local oscillator from which the response is compressed, and from which it is lost. */
const OVERLOAD = 0.25;
const HOPELESS = 10;
/** In V/m. A weak local oscillator does not make a weaker signal slow to solve. */
const ALWAYS_SOLVED = 5;

/** The amplitude in V/m. */
export function freeSpaceField({
  transmitPowerDbm,
  antennaGainDbi,
  distance,
}: Required<PathOptions>): number {
  const intensity = (1e-3 * 10 ** ((transmitPowerDbm + antennaGainDbi) / 10)) / (4 * Math.PI * distance ** 2);
  return Math.sqrt((2 * intensity) / (VACUUM_PERMITTIVITY * SPEED_OF_LIGHT));
}

/** Says how to get back to a linear response, if the signal is too strong for one. */
export function overloadOf(
  { parameters: { localOscillator } }: Receiver,
  path: Required<PathOptions>,
): LinkWarning | undefined {
  const { transmitPowerDbm, distance } = path;
  const fieldAmplitude = freeSpaceField(path);
  const excess = fieldAmplitude / (OVERLOAD * localOscillator);
  if (excess <= 1) return undefined;
  const data = { transmitPowerDbm, distance, fieldAmplitude, localOscillator };
  const cause = `A power of ${transmitPowerDbm} dBm at a distance of ${distance} m overloads the receiver: the signal is ${formatNumber(fieldAmplitude, 3)} V/m, and the local oscillator ${localOscillator} V/m.`;
  if (localOscillator === 0)
    return { code: "overload", message: `${cause} Give it a localOscillator.`, data };
  const [maxTransmitPowerDbm, minDistance] = [
    Math.floor(transmitPowerDbm - 20 * Math.log10(excess)),
    Math.ceil(distance * excess),
  ];
  return {
    code: "overload",
    message: `${cause} Lower the power to ${maxTransmitPowerDbm} dBm, or raise the distance to ${minDistance} m.`,
    data: { ...data, maxTransmitPowerDbm, minDistance },
  };
}

/** All that is known of a link before the atoms are solved. It refuses one that overloads them hopelessly. */
export function planLink(receiver: Receiver, options: LinkOptions) {
  const settings = checkOptions(linkFields, options, "link options");
  const foreign = foreignOptions(settings);
  const own = Object.entries(settings).filter(
    ([name]) => name in modemFields && !(foreign as string[]).includes(name),
  );
  const modem = new Modem(Object.fromEntries(own));
  const replaced = (["modulation", "symbolCount"] as const).filter(
    (name) => settings.symbols && options[name] !== undefined,
  );
  const warnings = [...foreign, ...replaced].map((option): LinkWarning => {
    const reason = foreign.includes(option as never)
      ? `with the scheme "${settings.scheme}"`
      : "beside symbols of your own";
    return {
      code: "option-unused",
      message: `The option ${option} does nothing ${reason}.`,
      data: { option },
    };
  });
  const fieldAmplitude = freeSpaceField(settings);
  const overload = overloadOf(receiver, settings);
  if (overload && fieldAmplitude > Math.max(ALWAYS_SOLVED, HOPELESS * receiver.parameters.localOscillator))
    refuse(overload.message, overload.data);
  const symbols = settings.symbols ?? modem.randomSymbols(settings.symbolCount, { seed: settings.seed });
  const { re, im } = modem.modulate(symbols);
  const sent = {
    re: re.map((value) => fieldAmplitude * value),
    im: im.map((value) => fieldAmplitude * value),
  };
  return {
    settings,
    modem,
    symbols,
    sent,
    fieldAmplitude,
    overload,
    warnings: overload ? [overload, ...warnings] : warnings,
  };
}
