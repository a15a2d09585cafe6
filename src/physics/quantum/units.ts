import { checkValue } from "../../input/options.js";
import { listOr, number, numberList, oneOf } from "../../input/rules.js";
import { BOLTZMANN, ELEMENTARY_CHARGE, HBAR, PLANCK, SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { checkArity } from "./arguments.js";

/** A frequency f stands for h f, an angular one for ħ ω, and a temperature for k_B T. */
export type EnergyUnit = "J" | "eV" | "meV" | "GHz" | "MHz" | "rad/us" | "1/cm" | "K" | "mK" | "uK";

const JOULES: Readonly<Record<EnergyUnit, number>> = {
  J: 1,
  eV: ELEMENTARY_CHARGE,
  meV: 1e-3 * ELEMENTARY_CHARGE,
  GHz: 1e9 * PLANCK,
  MHz: 1e6 * PLANCK,
  "rad/us": 1e6 * HBAR,
  "1/cm": 100 * PLANCK * SPEED_OF_LIGHT,
  K: BOLTZMANN,
  mK: 1e-3 * BOLTZMANN,
  uK: 1e-6 * BOLTZMANN,
};

/** An energy, or a list of them, in another unit. */
export function convertUnit(value: number, from: EnergyUnit, to: EnergyUnit): number;
export function convertUnit(value: ArrayLike<number>, from: EnergyUnit, to: EnergyUnit): Float64Array;
export function convertUnit(
  value: number | ArrayLike<number>,
  from: EnergyUnit,
  to: EnergyUnit,
): number | Float64Array {
  checkArity("convertUnit", arguments, 3);
  const unit = oneOf(...(Object.keys(JOULES) as EnergyUnit[]));
  const factor = JOULES[checkValue(unit, from, "unit")] / JOULES[checkValue(unit, to, "unit")];
  const energies = checkValue(listOr(numberList(), number()), value, "energy");
  return typeof energies === "number"
    ? energies * factor
    : Float64Array.from(energies, (energy) => energy * factor);
}
