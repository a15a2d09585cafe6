// Operators between sublevels, with Condon and Shortley's signs. Each sublevel is written out in the
// uncoupled basis |ml, ms, mI⟩, where the dipole and the magnetic moment are simple.

import { ELECTRON_G_FACTOR } from "../../numerics/constants.js";
import { clebsch } from "../quantum/clebsch.js";
import { reducedMass } from "./energy.js";
import type { Species } from "./species.js";
import { type AtomicState, projections } from "./state.js";

/** The amplitude of each |ml, ms, mI⟩. */
export type Expansion = readonly { readonly m: readonly number[]; readonly amplitude: number }[];

/** A state with `mj` has no nucleus to speak of, so its mI is 0. */
export function expand({ nuclearSpin }: Species, { l, j, mj, f, mf }: AtomicState): Expansion {
  const parts =
    f === undefined || mf === undefined
      ? [{ m: mj as number, mI: 0, weight: 1 }]
      : projections(j).map((m) => ({ m, mI: mf - m, weight: clebsch(j, nuclearSpin, f, m, mf - m, mf) }));
  return parts
    .flatMap(({ m, mI, weight }) =>
      projections(0.5).map((ms) => ({
        m: [m - ms, ms, mI],
        amplitude: weight * clebsch(l, 0.5, j, m - ms, ms, m),
      })),
    )
    .filter(({ amplitude }) => amplitude !== 0);
}

/** ⟨to|A|from⟩, for an A that adds `q` to one of the three projections with the amplitude `element(m)`. */
function matrixElement(
  from: Expansion,
  to: Expansion,
  which: number,
  q: number,
  element: (m: number) => number,
): number {
  let sum = 0;
  for (const ket of from) {
    const bra = to.find(({ m }) => m.every((value, at) => value === ket.m[at] + (at === which ? q : 0)));
    if (bra) sum += bra.amplitude * ket.amplitude * element(ket.m[which]);
  }
  return Math.abs(sum) < 1e-14 ? 0 : sum;
}

/** ⟨to|r_q|from⟩ over the radial integral, for orbitals `l` and `finalL`. */
export function angularDipole(from: Expansion, to: Expansion, l: number, finalL: number, q: number): number {
  if (Math.abs(l - finalL) !== 1 || Math.abs(q) > 1) return 0;
  const reduced = (): number => Math.sqrt((2 * l + 1) / (2 * finalL + 1)) * clebsch(l, 1, finalL, 0, 0, 0);
  return matrixElement(from, to, 0, q, (m) => reduced() * clebsch(l, 1, finalL, m, q, m + q));
}

/** ⟨to|g_L L + g_S S + g_I I|from⟩ within one orbital: its z part for `q` = 0, and its raising part for 1. */
export function magneticMoment(
  species: Species,
  from: Expansion,
  to: Expansion,
  { l, f }: AtomicState,
  q: 0 | 1,
): number {
  const spins = [l, 0.5, f === undefined ? 0 : species.nuclearSpin];
  return [reducedMass(species), ELECTRON_G_FACTOR, species.nuclearGFactor].reduce((sum, g, which) => {
    const spin = spins[which];
    const element = (m: number): number => (q === 0 ? m : Math.sqrt(spin * (spin + 1) - m * (m + 1)));
    return sum + g * matrixElement(from, to, which, q, element);
  }, 0);
}
