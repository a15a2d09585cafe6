// Compares molecules by the quantum evolution kernel. Each carbon skeleton becomes a register, all feel the
// same quench, and the kernel compares how many atoms end up excited. One cannot run, and costs no other.
import { LocalEmulator } from "rydkit";
import { evolutionKernel } from "rydkit/analysis";
import { MockDevice, Pulse, Register, Sequence } from "rydkit/sequence";

type Point = [number, number];

/** A skeleton drawn bond by bond, each at its angle in degrees from the atom that it names. */
function skeleton(...bonds: [from: number, degrees: number][]): Point[] {
  const points: Point[] = [[0, 0]];
  for (const [from, degrees] of bonds) {
    const [[x, y], angle] = [points[from], (degrees * Math.PI) / 180];
    points.push([x + Math.cos(angle), y + Math.sin(angle)]);
  }
  return points;
}
const path = (...angles: number[]): [number, number][] => angles.map((degrees, from) => [from, degrees]);
const zigzag = (atoms: number): Point[] =>
  skeleton(...path(...Array.from({ length: atoms - 1 }, (_, bond) => (bond % 2 ? -30 : 30))));
const ring = path(0, 60, 120, 180, 240);

const MOLECULES: Record<string, Point[]> = {
  hexane: zigzag(6),
  benzene: skeleton(...ring),
  // Far too large for the state vector.
  tetracontane: zigzag(40),
  octane: zigzag(8),
  "p-xylene": skeleton(...ring, [0, 240], [3, 60]),
  "m-xylene": skeleton(...ring, [0, 240], [2, 0]),
  naphthalene: skeleton(...ring, [2, 0], [6, 60], [7, 120], [8, 180]),
};
const BOND_UM = 5.5;

// Compiling would give each molecule a scale of its own, so the sequences are written in physical units.
const sequences = Object.values(MOLECULES).map((points) => {
  const register = Register.fromCoordinates(points.map(([x, y]) => [BOND_UM * x, BOND_UM * y]));
  return new Sequence(register, new MockDevice())
    .declareChannel("ising", "rydberg_global")
    .add(Pulse.constantPulse(660, 2 * Math.PI, 0), "ising");
});
const outcomes = await new LocalEmulator({ engine: "state-vector", numShots: 2000, seed: 1 }).runSettled(
  sequences,
);

const done = Object.keys(MOLECULES).flatMap((name, k) => {
  const outcome = outcomes[k];
  if (outcome.status === "fulfilled") return [{ name, results: outcome.value }];
  console.log(`Left out ${name}. ${outcome.reason.message}\n`);
  return [];
});
const { values, errors } = evolutionKernel(
  done.map(({ results }) => results),
  { mu: 2 },
);
done.forEach(({ name }, i) => {
  const nearest = values[i].indexOf(Math.max(...values[i].filter((_, j) => j !== i)));
  const row = values[i].map((value) => value.toFixed(2)).join(" ");
  console.log(
    `${name.padEnd(12)} ${row}   nearest: ${done[nearest].name} (± ${errors[i][nearest].toFixed(3)})`,
  );
});
