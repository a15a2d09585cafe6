// Published constants of rubidium and caesium. docs/atoms.md lists the source of each kind.
import {
  CAESIUM_DIPOLES,
  CAESIUM_HYPERFINE,
  RB85_HYPERFINE,
  RB87_HYPERFINE,
  RUBIDIUM_DIPOLES,
  type Table,
} from "./low-levels.js";

export const ATOM_NAMES = ["Rb85", "Rb87", "Cs"] as const;
/** The isotopes whose data are built in. */
export type AtomName = (typeof ATOM_NAMES)[number];

export interface Species {
  readonly nuclearCharge: number;
  /** In u. */
  readonly mass: number;
  /** The ionisation limit above the ground state, in cm⁻¹. */
  readonly ionisation: number;
  /** The lowest n outside the core for l = 0, 1, 2; from l = 3 on it is l + 1. */
  readonly lowestN: readonly [number, number, number];
  /** Rydberg–Ritz coefficients δ₀, δ₂, δ₄, … of each series. */
  readonly defects: Table<readonly number[]>;
  /** The core's effective dipole and quadrupole polarisabilities, which set the defects above l = 4. */
  readonly corePolarisabilities: readonly [number, number];
  /** Measured levels where the series fail, in cm⁻¹ above the ground state. */
  readonly levels: Table<number>;
  readonly reducedDipoles: Table<number>;
  readonly nuclearSpin: number;
  /** In Bohr magnetons, with the sign that makes its energy g_I μ_B B m_I. */
  readonly nuclearGFactor: number;
  readonly hyperfine: Table<readonly number[]>;
  /** The model potential of Marinescu et al.: α_c, and a₁, a₂, a₃, a₄, r_c for l = 0 … 3. */
  readonly potential: { readonly polarisability: number; readonly byL: readonly (readonly number[])[] };
  /** log₁₀(pressure in atm) = A − B/T − C·log₁₀T, below and above the melting point in K. */
  readonly vapour: {
    readonly meltingPoint: number;
    readonly solid: readonly number[];
    readonly liquid: readonly number[];
  };
}

const RUBIDIUM: Omit<Species, "mass" | "ionisation" | "nuclearSpin" | "nuclearGFactor" | "hyperfine"> = {
  nuclearCharge: 37,
  lowestN: [5, 5, 4],
  defects: {
    "S1/2": [3.1311804, 0.1784],
    "P1/2": [2.6548849, 0.29],
    "P3/2": [2.6416737, 0.295],
    "D3/2": [1.34809171, -0.60286],
    "D5/2": [1.34646572, -0.596],
    "F5/2": [0.0165192, -0.085],
    "F7/2": [0.0165437, -0.086],
    "G7/2": [0.003999, -0.0202],
    "G9/2": [0.003999, -0.0202],
  },
  corePolarisabilities: [9.089, 16.8],
  // biome-ignore format: one series a line
  levels: {
    "5S1/2": 0, "6S1/2": 20132.51, "7S1/2": 26311.437,
    "5P1/2": 12578.95, "6P1/2": 23715.081, "7P1/2": 27835.02,
    "5P3/2": 12816.545, "6P3/2": 23792.591, "7P3/2": 27870.11,
    "4D3/2": 19355.649, "5D3/2": 25700.536, "6D3/2": 28687.127, "7D3/2": 30280.113,
    "4D5/2": 19355.203, "5D5/2": 25703.498, "6D5/2": 28689.39, "7D5/2": 30281.62,
    "4F5/2": 26792.118, "5F5/2": 29277.787, "6F5/2": 30627.978, "7F5/2": 31441.73,
    "4F7/2": 26792.092, "5F7/2": 29277.768, "6F7/2": 30627.962, "7F7/2": 31441.718,
  },
  reducedDipoles: RUBIDIUM_DIPOLES,
  potential: {
    polarisability: 9.076,
    byL: [
      [3.69628474, 1.64915255, -9.86069196, 0.19579987, 1.66242117],
      [4.44088978, 1.92828831, -16.7959777, -0.8163314, 1.50195124],
      [3.78717363, 1.57027864, -11.6558897, 0.52942835, 4.86851938],
      [2.39848933, 1.76810544, -12.0710678, 0.77256589, 4.79831327],
    ],
  },
  vapour: { meltingPoint: 312.46, solid: [4.857, 4215, 0], liquid: [8.316, 4275, 1.3102] },
};

const CAESIUM: Species = {
  nuclearCharge: 55,
  mass: 132.905451961,
  ionisation: 31406.4677325,
  lowestN: [6, 6, 5],
  defects: {
    "S1/2": [4.0493532, 0.2391, 0.06, 11, -209],
    "P1/2": [3.5915871, 0.36273],
    "P3/2": [3.5590676, 0.37469],
    "D3/2": [2.4754562, 0.00932, -0.43498, -0.76358, -18.0061],
    "D5/2": [2.4663144, 0.01381, -0.392, -1.9],
    "F5/2": [0.03341424, -0.198674, 0.28953, -0.2601],
    "F7/2": [0.03341424, -0.198674, 0.28953, -0.2601],
    "G7/2": [0.00703865, -0.049252, 0.01291],
    "G9/2": [0.00703865, -0.049252, 0.01291],
  },
  corePolarisabilities: [15.79, 38.7],
  // biome-ignore format: one series a line
  levels: {
    "6S1/2": 0, "7S1/2": 18535.529, "8S1/2": 24317.1494, "9S1/2": 26910.6627, "10S1/2": 28300.2287,
    "6P1/2": 11178.2682, "7P1/2": 21765.348, "8P1/2": 25708.8355, "9P1/2": 27636.9966,
    "10P1/2": 28726.8123, "11P1/2": 29403.4231,
    "6P3/2": 11732.3071, "7P3/2": 21946.3934, "8P3/2": 25791.5044, "9P3/2": 27681.6782,
    "10P3/2": 28753.6769, "11P3/2": 29420.8242,
    "5D3/2": 14499.2568,
    "5D5/2": 14596.8423, "6D5/2": 22631.6863, "7D5/2": 26068.773,
    "4F7/2": 24472.0455, "5F7/2": 26971.1531, "6F7/2": 28329.4075, "7F7/2": 29147.9082,
    "8F7/2": 29678.6897, "9F7/2": 30042.2751, "10F7/2": 30302.1362, "11F7/2": 30494.2658,
  },
  reducedDipoles: CAESIUM_DIPOLES,
  nuclearSpin: 3.5,
  nuclearGFactor: -0.00039885395,
  hyperfine: CAESIUM_HYPERFINE,
  potential: {
    polarisability: 15.644,
    byL: [
      [3.49546309, 1.475338, -9.72143084, 0.02629242, 1.9204693],
      [4.69366096, 1.71398344, -24.6562428, -0.09543125, 2.13383095],
      [4.32466196, 1.61365288, -6.7012885, -0.74095193, 0.93007296],
      [3.01048361, 1.40000001, -3.20036138, 0.00034538, 1.99969677],
    ],
  },
  vapour: { meltingPoint: 301.59, solid: [4.711, 3999, 0], liquid: [8.232, 4062, 1.3359] },
};

export const SPECIES: Readonly<Record<AtomName, Species>> = {
  Rb85: {
    ...RUBIDIUM,
    mass: 84.9117897379,
    ionisation: 33690.7975183,
    nuclearSpin: 2.5,
    nuclearGFactor: -0.00029364,
    hyperfine: RB85_HYPERFINE,
  },
  Rb87: {
    ...RUBIDIUM,
    mass: 86.909180531,
    ionisation: 33690.8039536,
    nuclearSpin: 1.5,
    nuclearGFactor: -0.0009951414,
    hyperfine: RB87_HYPERFINE,
    defects: { ...RUBIDIUM.defects, "G7/2": [0.00405], "G9/2": [0.00405] },
  },
  Cs: CAESIUM,
};
