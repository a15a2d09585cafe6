import { type Complex, multiply } from "../../../numerics/linear-algebra/complex.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import { runStepsAsync, type Steps } from "../../../numerics/steps.js";
import type { Operator } from "../../model/operator.js";
import { QuantumState } from "../../model/quantum-state.js";
import { type AtomSystem, atomHamiltonian } from "../../model/system.js";
import { denseView } from "../dense/view.js";
import type { EngineState } from "../engine.js";
import { Chain } from "./chain.js";
import { compressCouplings } from "./couplings.js";
import { type Expectations, projector, squaredEnergy } from "./expectations.js";
import { sampleChain } from "./sampling.js";
import { siteEnergies } from "./site-order.js";
import type { MpsSizing } from "./sizing.js";
import { amplitudesOf, entropyOf, reducedStateOf, sorted } from "./subsystems.js";

/** In rad/µs: the couplings that ⟨H²⟩ leaves out. */
const ENERGY_FLOOR = 1e-10;
/** The share of the precision that a swap may discard while atoms are gathered. */
const SWAP_SHARE = 0.1;
/** What a swap may discard while a given state is put in the order of a run. */
const REORDERING_WEIGHT = 1e-24;

/** Default: every atom in level 0. */
export function* chainOf(
  arena: DenseArena,
  { levels }: AtomSystem,
  order: readonly number[],
  state?: QuantumState,
): Steps<Chain> {
  const product = state?.matrixProduct;
  if (product) {
    const given = new Chain(
      arena,
      levels.length,
      product.sites.map((site) => arena.store(site)),
    );
    const places = product.order.map((atom) => order.indexOf(atom));
    if (places[0] > places[places.length - 1]) {
      given.flip();
      given.restore(0);
      places.reverse();
    }
    const chain = yield* sorted(given, places, REORDERING_WEIGHT);
    given.release();
    return chain;
  }
  const amplitudes = new Map<string, Complex>(state ? [] : [["0".repeat(order.length), { re: 1, im: 0 }]]);
  const letters = levels.join("");
  for (const [key, value] of state?.amplitudes() ?? [])
    amplitudes.set(order.map((atom) => letters.indexOf(key[atom])).join(""), value);
  return Chain.fromAmplitudes(arena, levels.length, amplitudes);
}

/** Observes a chain at rest. This is where sites become atoms again. */
export function chainView(
  chain: Chain,
  expectations: Expectations,
  own: AtomSystem,
  { order, precision }: Pick<MpsSizing, "order" | "precision">,
  signal: AbortSignal | undefined,
): EngineState {
  const { arena, levelCount } = chain;
  const count = order.length;
  const swapWeight = (SWAP_SHARE * precision) ** 2;
  const run = <Result>(steps: Steps<Result>): Promise<Result> => runStepsAsync(steps, { signal });
  const onSite = (site: number, matrix: ComplexMatrix): number =>
    expectations.product(new Map([[site, matrix]])).re;

  function* occupation(level: number): Steps<Float64Array> {
    const values = new Float64Array(count);
    for (let site = count - 1; site >= 0; site--) {
      values[order[site]] = Math.max(0, onSite(site, projector(levelCount, level)));
      yield;
    }
    return values;
  }
  function* correlation(level: number): Steps<Float64Array> {
    const values = new Float64Array(count * count);
    for (const [site, row] of (yield* expectations.pairs(projector(levelCount, level))).entries()) {
      for (const [gap, value] of row.entries()) {
        const [first, second] = [order[site], order[site + gap]];
        values[first * count + second] = Math.max(0, value);
        values[second * count + first] = Math.max(0, value);
      }
    }
    return values;
  }
  function* energy(system: AtomSystem, timeNs: number, power: 1 | 2): Steps<number> {
    const hamiltonians = order.map((atom) => atomHamiltonian(system, atom, timeNs));
    if (power === 2) {
      const { sites } = compressCouplings(arena, siteEnergies(system, order), ENERGY_FLOOR).directions[0];
      return (yield* squaredEnergy(chain, hamiltonians, sites, projector(levelCount, system.isingLevel)))
        .square;
    }
    const { ising } = system.interactions[0];
    const pairs = (yield* correlation(system.isingLevel)).reduce(
      (sum, value, pair) => sum + value * ising[pair],
      0,
    );
    return hamiltonians.reduce((sum, matrix, site) => sum + onSite(site, matrix), pairs / 2);
  }
  function* expectation({ terms }: Operator): Steps<Complex> {
    let [re, im] = [0, 0];
    for (const { coefficient, factors } of terms) {
      const bySite = new Map(Array.from(factors, ([atom, matrix]) => [order.indexOf(atom), matrix]));
      const term = multiply(coefficient, expectations.product(bySite));
      re += term.re;
      im += term.im;
      yield;
    }
    return { re, im };
  }

  return {
    occupation: (level) => run(occupation(level)),
    correlation: (level) => run(correlation(level)),
    async probabilities(level) {
      const data = await run(amplitudesOf(chain, order));
      return denseView({ data, levelCount, atomCount: count }, own.levels, signal).probabilities(level);
    },
    sample: (level, shots, random) => run(sampleChain(chain, order, level, shots, random)),
    energy: (system, timeNs, power) => run(energy(system, timeNs, power)),
    expectation: (operator) => run(expectation(operator)),
    async fidelity(state) {
      const target = await run(chainOf(arena, own, order, state));
      const fidelity = chain.fidelity(target);
      target.release();
      return fidelity;
    },
    reducedState: (atoms) => run(reducedStateOf(chain, order, atoms, swapWeight)),
    entropy: (atoms) => run(entropyOf(chain, order, atoms, swapWeight)),
    toState: async () => new QuantumState("vector", own.levels, count, await run(amplitudesOf(chain, order))),
  };
}
