import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import * as q from "../../src/physics/index.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";

const PEER_SCRIPT = fileURLToPath(new URL("../peers/states.py", import.meta.url));
const SIZES = [15, 320];
/** Each timed run makes this many states over the square of their size, and at least one. */
const ENTRIES = 50_000;

const alpha = (levels: number): q.Complex => q.polar(0.7 * Math.sqrt(levels), 1);

/** bench/peers/states.py has the same. */
const BUILDERS: Record<string, (levels: number) => q.Qobj> = {
  basis: (levels) => q.basis(levels, 3),
  fockDm: (levels) => q.fockDm(levels, 3),
  coherent: (levels) => q.coherent(levels, alpha(levels)),
  coherentDm: (levels) => q.coherentDm(levels, alpha(levels)),
  thermalDm: (levels) => q.thermalDm(levels, 2),
  spinCoherent: (levels) => q.spinCoherent((levels - 1) / 2, 1, 2),
  squeezed: (levels) => q.squeeze(levels, q.polar(0.5, 1)).mul(q.basis(levels)),
  displaced: (levels) => q.displace(levels, alpha(levels)).mul(q.basis(levels, 1)),
  product: (levels) => q.tensor(q.basis(levels, 1), q.basis(levels, 2), q.basis(2, 1)),
  randKet: (levels) => q.randKet(levels),
  randDm: (levels) => q.randDm(levels),
};

export async function runStates({ filter = "", python }: SuiteOptions): Promise<TargetResult[]> {
  const chosen = Object.keys(BUILDERS)
    .flatMap((kind) =>
      SIZES.map((levels) => ({
        name: `state-${kind}-${levels}`,
        kind,
        levels,
        repeats: Math.ceil(ENTRIES / levels ** 2),
      })),
    )
    .filter(({ name }) => new RegExp(filter).test(`open-systems/${name}`));
  if (chosen.length === 0) return [];
  const peer: number[] | undefined = python
    ? JSON.parse(execFileSync(python, [PEER_SCRIPT, JSON.stringify(chosen)], { encoding: "utf8" }))
    : undefined;
  const results: TargetResult[] = [];
  printRow("building states", ["rydkit ms", "QuTiP ms", "speed-up"]);
  for (const [k, { name, kind, levels, repeats }] of chosen.entries()) {
    const { seconds } = await timeRuns(() => {
      for (let repeat = 0; repeat < repeats; repeat++) BUILDERS[kind](levels);
    });
    const cells = [seconds, ...(peer ? [peer[k]] : [])].map((time) =>
      ((1000 * time) / repeats).toPrecision(3),
    );
    if (peer) {
      const measured = `${(peer[k] / seconds).toFixed(1)}×`;
      cells.push(measured);
      results.push({
        name: `open-systems/${name}`,
        target: "no slower than QuTiP",
        measured,
        isMet: seconds <= peer[k],
      });
    }
    printRow(name, cells);
  }
  return results;
}
