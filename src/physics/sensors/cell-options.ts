import {
  anything,
  flag,
  list,
  number,
  numberList,
  numberOr,
  object,
  oneOf,
  openObject,
  optional,
  positive,
  refined,
  size,
  withDefault,
} from "../../input/rules.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";
import { polarisationRule } from "../atoms/alkali-atom.js";
import { type Scannable, scannable } from "./parameters.js";
import type { CouplingOptions } from "./sensor.js";

export interface CellOptions {
  /** In m. Default: 0.001. */
  readonly cellLength?: number;
  /** In K; it sets the density and the speeds. Default: 300. */
  readonly temperature?: number;
  /**
   * Atoms per m³. Default: the saturated vapour, all of it this isotope. If only one hyperfine level of the
   * ground state is listed, it is that level's share.
   */
  readonly density?: number;
  /** The probe's cross-section in m², which sets the default `gammaTransit`. Default: 1e-6. */
  readonly beamArea?: number;
  /** Per µs. Default: the rate at which atoms cross the probe. */
  readonly gammaTransit?: Scannable;
  /**
   * Where decay to states outside the cell goes: to the lowest level (the default), to the cell's own
   * decay paths in proportion, or nowhere.
   */
  readonly gammaMismatch?: "ground" | "all" | "none";
  /** In tesla; a gauss is 1e-4. The states must be sublevels. Default: 0. */
  readonly magneticField?: Scannable;
  /** A unit vector. Default: `[0, 0, 1]`, the quantisation axis. */
  readonly magneticFieldDirection?: ArrayLike<number>;
  /** False takes the probe to be as strong all along the cell, which needs one solve for several. Default: true. */
  readonly probeFading?: boolean;
}

/** Give the strength as one of `rabiFrequency`, `eField`, or `beamPower` with `beamWaist`. */
export interface CellCouplingOptions extends Omit<Partial<CouplingOptions>, "kvec" | "transitionFrequency"> {
  /** The field's amplitude, in V/m. */
  readonly eField?: Scannable;
  /** In W. The field is that at the centre of the beam. */
  readonly beamPower?: Scannable;
  /** The 1/e² radius, in m. */
  readonly beamWaist?: number;
  /** The direction of travel, as a unit vector. Default: no Doppler shift. */
  readonly kunit?: ArrayLike<number>;
  /** The polarisation, which takes m to m + q. Default: the one that joins the two states, or 0. */
  readonly q?: -1 | 0 | 1;
  /** Whether it is part of the probe. Default: the first coupling is, and those of the same beam. */
  readonly probe?: boolean;
}

/** A `rabiFrequency` is that of the strongest transition between the states that the beam names. */
export interface BeamOptions extends CellCouplingOptions {
  /**
   * The x, y and z of ε in the field Re(E ε e^(−iωt)), in place of `q`, at any length. `[1, { re: 0, im: 1 }, 0]`
   * is σ⁺. Default: along z.
   */
  readonly polarization?: readonly Scalar[];
}

const direction = (...lengths: number[]) =>
  refined(
    refined(numberList(), (vector) => vector.length === 3, "expected three numbers"),
    (vector) => lengths.some((length) => Math.abs(Math.hypot(...vector) - length) < 1e-3),
    "expected a unit vector",
  );

export const cellFields = {
  cellLength: withDefault(positive, 1e-3),
  temperature: withDefault(positive, 300),
  density: optional(positive),
  beamArea: withDefault(positive, 1e-6),
  gammaTransit: optional(scannable(size)),
  gammaMismatch: withDefault(oneOf("ground", "all", "none"), "ground"),
  magneticField: optional(scannable()),
  magneticFieldDirection: optional(direction(1)),
  probeFading: withDefault(flag, true),
};

const refused = (reason: string) => optional(refined(anything, () => false, reason));

/** Its other fields are a `Sensor`'s, which checks them. */
export const beamRule = openObject({
  rabiFrequency: optional(scannable()),
  eField: optional(scannable()),
  beamPower: optional(scannable(size)),
  beamWaist: optional(positive),
  kunit: withDefault(direction(0, 1), [0, 0, 0]),
  q: optional(polarisationRule),
  polarization: optional(list(numberOr(object({ re: number(), im: number() })), 3, 3)),
  probe: optional(flag),
  kvec: refused("a Cell knows the wavelength, so give kunit instead"),
  transitionFrequency: refused("a Cell works it out; leave out the detuning to use it"),
});
