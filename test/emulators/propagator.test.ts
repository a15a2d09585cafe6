// What every `Propagator` must do, against small dense matrices. A new kernel is one more entry of KERNELS.
import { afterEach, describe, expect, test } from "vitest";
import { applyHamiltonian as applyDense } from "../../src/emulators/engines/dense/apply-hamiltonian.js";
import { openKernel } from "../../src/emulators/engines/dense/kernel.js";
import { applyHamiltonian as applyInSubspace } from "../../src/emulators/engines/subspace/apply-hamiltonian.js";
import { buildDiagram } from "../../src/emulators/engines/subspace/diagram.js";
import { openSweeper } from "../../src/emulators/engines/subspace/kernel.js";
import { buildSubspace, stateSpaceIn } from "../../src/emulators/engines/subspace/space.js";
import { splitOf } from "../../src/emulators/engines/subspace/split.js";
import { QuantumState } from "../../src/emulators/model/quantum-state.js";
import { WEIGHTS } from "../../src/emulators/stepping/extrapolation.js";
import { splitSystem } from "../../src/emulators/stepping/split-system.js";
import { kernel as subspaceKernel } from "../../src/numerics/generated/subspace.js";
import { ComplexMatrix } from "../../src/numerics/linear-algebra/complex-matrix.js";
import { innerProduct, norm } from "../../src/numerics/linear-algebra/vectors.js";
import { instructionSets } from "../../src/numerics/native.js";
import { Random } from "../../src/numerics/random.js";
import { runSteps } from "../../src/numerics/steps.js";
import { Workspace } from "../../src/numerics/wasm/workspace.js";
import { populations, stateDistance, variation } from "./helpers.js";

const DURATION_NS = 24;
const opened = [];
afterEach(() => {
  for (const host of opened.splice(0)) host.close();
});
const own = (host) => opened[opened.push(host) - 1];

const dense = (isDensity, name, numberType) => ({
  isDensity,
  isNative: name !== "wasm",
  rounding: numberType === "float32" ? 1e-6 : 1e-13,
  open(system, { isParallel = false, signal } = {}) {
    const entries = 2 ** (system.atoms.length * (isDensity ? 2 : 1));
    const { host, spaceOf } = openKernel(
      { name, numberType },
      { entries, isParallel, signal },
      isParallel ? 3 : 1,
    );
    return { host: own(host), space: spaceOf(0), split: splitSystem(system, isDensity, 1e-4, 1) };
  },
});

const inSubspace = (name, numberType) => ({
  /** The pairs that are never both excited. */
  edges: [
    [0, 1],
    [1, 3],
  ],
  isNative: name !== "wasm",
  rounding: numberType === "float32" ? 1e-6 : 1e-11,
  open(system, { isParallel = false, signal } = {}) {
    const { edges } = subspace;
    const cut = {
      edges,
      radiusUm: 1,
      diagram: buildDiagram(system.atoms.length, edges, Infinity),
      initial: system.initialState?.amplitudes(),
    };
    const host = own(Workspace.open(subspaceKernel));
    const built = runSteps(buildSubspace(host, cut, signal));
    return {
      host,
      basis: built.basis,
      space: stateSpaceIn(built, 0, isParallel, openSweeper({ name, numberType }, isParallel ? 3 : 1)),
      split: splitOf(system, edges),
    };
  },
});
const subspace = inSubspace("wasm", "float64");

const KERNELS = {};
for (const name of ["wasm", ...instructionSets()]) {
  KERNELS[`state vector (${name}, float32)`] = dense(false, name, "float32");
  KERNELS[`state vector (${name}, float64)`] = dense(false, name, "float64");
  KERNELS[`subspace (${name}, float32)`] = inSubspace(name, "float32");
  KERNELS[`subspace (${name}, float64)`] = inSubspace(name, "float64");
  KERNELS[`density matrix (${name})`] = dense(true, name, "float64");
}

const isExcited = (index, atom, count) => (index >> (count - 1 - atom)) & 1;
const isAllowed = (index, count, edges = []) =>
  !edges.some((pair) => pair.every((atom) => isExcited(index, atom, count)));

/** Every atom has its own drive and every pair its own energy, so that a wrong order or sign shows. */
function randomSystem(count, { edges }, { isSteady = false, seed = 1 } = {}) {
  const random = new Random(seed);
  const numbers = (length, low, high) => Float64Array.from({ length }, () => random.uniform(low, high));
  const series = () => (isSteady ? numbers(1, 10, 30) : numbers(DURATION_NS, -30, 30));
  const term = (row, column, isImaginary, values = series()) => ({
    ...{ row, column, isImaginary, weights: numbers(count, 0.4, 1) },
    values: Float64Array.from({ length: DURATION_NS }, (_, ns) => values[ns % values.length]),
  });
  const upper = numbers(count * count, -20, 60);
  const ising = upper.map((_, at) => {
    const [i, j] = [Math.floor(at / count), at % count];
    return i === j ? 0 : upper[Math.min(i, j) * count + Math.max(i, j)];
  });
  const start = numbers(2 << count, -1, 1).map((part, at) => (isAllowed(at >> 1, count, edges) ? part : 0));
  const length = norm(start);
  return {
    atoms: Array.from({ length: count }, (_, atom) => `q${atom}`),
    levels: ["g", "r"],
    durationNs: DURATION_NS,
    terms: [term(0, 1, false), term(0, 1, true), term(1, 1, false)],
    isingLevel: 1,
    interactions: [{ startNs: 0, ising }],
    jumpOperators: [],
    initialState: new QuantumState(
      "vector",
      ["g", "r"],
      count,
      start.map((part) => part / length),
    ),
  };
}

/** `parts` picks the one-atom terms, the interactions or both, in rad/µs and inside the subspace. */
function hamiltonian({ atoms, terms, interactions }, sample, parts, edges) {
  const [count, size] = [atoms.length, 2 ** atoms.length];
  const matrix = new ComplexMatrix(size, size);
  const add = (row, column, re, im) =>
    isAllowed(row, count, edges) && isAllowed(column, count, edges) && matrix.addAt(row, column, re, im);
  for (let index = 0; index < size; index++) {
    for (let atom = 0; atom < count; atom++) {
      const isUp = isExcited(index, atom, count);
      const [re, im, level] = terms.map(({ weights, values }) => weights[atom] * values[sample]);
      if (parts !== "pairs") add(index, index ^ (1 << (count - 1 - atom)), re, isUp ? -im : im);
      if (parts !== "pairs" && isUp) add(index, index, level, 0);
      for (let other = 0; parts !== "atoms" && isUp && other < atom; other++)
        add(index, index, isExcited(index, other, count) * interactions[0].ising[atom * count + other], 0);
    }
  }
  return matrix;
}

const times = (matrix, vector) => {
  const product = new Float64Array(vector.length);
  matrix.apply(vector, product);
  return product;
};

/** e^(−iHt) ψ by its Taylor series. */
function evolved(state, matrix, lengthNs) {
  let [sum, term] = [state, state];
  for (let order = 1; order < 30; order++) {
    term = times(matrix.scale({ re: 0, im: -lengthNs / 1000 / order }), term);
    sum = sum.map((part, at) => part + term[at]);
  }
  return sum;
}

function evolvedBetween(state, system, fromNs, toNs, parts, edges) {
  let now = state;
  for (let ns = Math.floor(fromNs); ns < toNs; ns++)
    now = evolved(now, hamiltonian(system, ns, parts, edges), Math.min(ns + 1, toNs) - Math.max(ns, fromNs));
  return now;
}

const strang = (fromNs, toNs, steps) =>
  Array.from({ length: steps }, (_, step) => {
    const weightNs = (toNs - fromNs) / steps;
    return { timeNs: fromNs + (step + 0.5) * weightNs, weightNs, leadNs: weightNs / 2, curve: undefined };
  });

async function started(propagator, split) {
  propagator.restart(split);
  await propagator.setPairs(split.pairs[0]);
  return propagator;
}

const advance = (propagator, stages, endNs) => propagator.advance(stages, endNs, () => {});
const stateOf = async (propagator) => (await propagator.read()).view.toState();

function distanceTo(state, vector) {
  if (state.kind === "vector") return stateDistance(state, vector);
  const column = new ComplexMatrix(vector.length / 2, 1, vector);
  return stateDistance(state, column.multiply(column.adjoint()).data);
}

describe.each(Object.entries(KERNELS))("the propagator of a %s", (_, kernel) => {
  const { edges, rounding, isDensity } = kernel;
  const start = async (system, options) => {
    const { space, split } = kernel.open(system, options);
    return { propagator: await started(space.createPropagator(), split), split };
  };

  if (!edges)
    test.each([1, 2, 3, 4, 5, 6])("makes a stage of %i atoms its three factors", async (count) => {
      const system = randomSystem(count, kernel);
      const { propagator } = await start(system);
      await advance(propagator, [{ timeNs: 2.25, weightNs: -3.5, leadNs: 1, curve: undefined }], 4.5);
      const before = evolvedBetween(system.initialState.data, system, 0, 2.25, "atoms");
      const phased = evolved(before, hamiltonian(system, 0, "pairs"), -3.5);
      const exact = evolvedBetween(phased, system, 2.25, 4.5, "atoms");
      expect(distanceTo(await stateOf(propagator), exact)).toBeLessThan(rounding);
    });

  test("errs by the cube of the step in a single stage", async () => {
    const system = randomSystem(5, kernel, { isSteady: true });
    const errors = [];
    for (const stepNs of [4, 2]) {
      const { propagator } = await start(system);
      await advance(propagator, strang(0, stepNs, 1), stepNs);
      const exact = evolvedBetween(system.initialState.data, system, 0, stepNs, "both", edges);
      errors.push(distanceTo(await stateOf(propagator), exact));
    }
    expect(errors[0]).toBeLessThan(0.01);
    expect(errors[0] / errors[1]).toBeCloseTo(8, 0);
  });

  test("follows a rough drive over several batches, and reports its way", async () => {
    const system = randomSystem(4, kernel);
    const { propagator } = await start(system);
    const reached = [];
    await propagator.advance(strang(0, DURATION_NS, 4800), DURATION_NS, (timeNs) => reached.push(timeNs));
    const exact = evolvedBetween(system.initialState.data, system, 0, DURATION_NS, "both", edges);
    expect(distanceTo(await stateOf(propagator), exact)).toBeLessThan(1e-8 + 100 * rounding);
    expect(reached.length).toBeGreaterThan(1);
    expect(reached).toEqual(reached.toSorted((a, b) => a - b));
    expect(reached.at(-1)).toBe(DURATION_NS);
  });

  test("is not disturbed by being read, and forgets all on a restart", async () => {
    const system = randomSystem(5, kernel);
    const { propagator, split } = await start(system);
    await advance(propagator, strang(0, 12, 6), 12);
    const whole = await stateOf(propagator);
    await started(propagator, split);
    expect(distanceTo(await stateOf(propagator), system.initialState.data)).toBeLessThan(rounding);
    await advance(propagator, strang(0, 4, 2), 4);
    await stateOf(propagator);
    await advance(propagator, strang(4, 12, 4), 12);
    expect(stateDistance(await stateOf(propagator), whole.data)).toBeLessThan(rounding);
  });

  if (!isDensity)
    test("applies an operator to one atom, and steps on from there", async () => {
      const system = randomSystem(5, kernel, { isSteady: true });
      const rows = [
        [0.3, { re: 0, im: 0.8 }],
        [-0.5, { re: 0.2, im: 0.1 }],
      ];
      const operator = ComplexMatrix.fromRows(rows);
      for (const atom of [0, 1, 4]) {
        const { propagator } = await start(system);
        await advance(propagator, strang(0, 3, 1), 3);
        const bit = 1 << (4 - atom);
        const whole = ComplexMatrix.from(32, 32, (row, column) =>
          (row | bit) === (column | bit) && isAllowed(row, 5, edges)
            ? operator.get(isExcited(row, atom, 5), isExcited(column, atom, 5))
            : 0,
        );
        const expected = times(whole, (await stateOf(propagator)).data);
        await propagator.applyToAtom(atom, operator);
        expect(stateDistance(await stateOf(propagator), expected)).toBeLessThan(rounding);
        await advance(propagator, strang(3, 4, 20), 4);
        const exact = evolvedBetween(expected, system, 3, 4, "both", edges);
        expect(stateDistance(await stateOf(propagator), exact)).toBeLessThan(1e-7 + 10 * rounding);
      }
    });

  test("combines three copies into a better answer, and measures the gap", async () => {
    const system = randomSystem(4, kernel, { isSteady: true });
    const { space, split } = kernel.open(system);
    const { propagators, combine } = space.createCopies();
    for (const [copy, propagator] of propagators.entries())
      await advance(await started(propagator, split), strang(0, DURATION_NS, 4 - copy), DURATION_NS);
    const exact = evolvedBetween(system.initialState.data, system, 0, DURATION_NS, "both", edges);
    const finest = distanceTo(await stateOf(propagators[0]), exact);
    const lower = WEIGHTS.answer.map((weight, copy) => weight - WEIGHTS.gap[copy]);
    const lowerState = await (await combine({ answer: lower, gap: [0, 0, 0] })).answer.view.toState();
    const combination = await combine(WEIGHTS);
    const answer = await combination.answer.view.toState();
    const shares = populations(answer.data, 16);
    expect(shares.reduce((a, b) => a + b)).toBeCloseTo(1, -Math.log10(10 * rounding));
    expect(distanceTo(answer, exact)).toBeLessThan(Math.min(finest / 50, combination.distance));
    expect(combination.distance / stateDistance(answer, lowerState.data)).toBeCloseTo(1, 1);
    expect(combination.variation / variation(shares, populations(lowerState.data, 16))).toBeCloseTo(1, 1);
  });

  test("gives the same bits when threads share the state", async () => {
    const system = randomSystem(isDensity ? 8 : kernel.isNative ? 17 : 15, kernel);
    const states = [];
    for (const isParallel of [false, true]) {
      const { host, space, split } = kernel.open(system, { isParallel });
      if (isParallel) host.hire(3);
      const propagator = await started(space.createPropagator(), split);
      expect(propagator.isParallel).toBe(isParallel);
      await advance(propagator, strang(0, DURATION_NS, 12), DURATION_NS);
      states.push((await stateOf(propagator)).data);
    }
    expect(states[0].findIndex((part, at) => part !== states[1][at])).toBe(-1);
  });

  test("stops when cancelled", async () => {
    const controller = new AbortController();
    const { propagator } = await start(randomSystem(4, kernel), { signal: controller.signal });
    const running = propagator.advance(strang(0, DURATION_NS, 1e4), DURATION_NS, () => controller.abort());
    await expect(running).rejects.toMatchObject({ code: "cancelled" });
  });
});

test("H·ψ of a dense state is the matrix's", () => {
  const system = randomSystem(5, {});
  const { data } = system.initialState;
  const product = new Float64Array(data.length);
  runSteps(
    applyDense({ data, levelCount: 2, atomCount: 5 }, system, 7.5, (block, at) => product.set(block, at)),
  );
  const exact = times(hamiltonian(system, 7, "both"), data);
  expect(norm(product.map((part, at) => part - exact[at]))).toBeLessThan(1e-12);
});

test("H·ψ in a subspace is the projected matrix's", async () => {
  const system = randomSystem(5, subspace);
  const { space, split, basis } = subspace.open(system);
  const { data } = await (await started(space.createPropagator(), split)).read();
  const product = new Float64Array(data.length);
  runSteps(applyInSubspace({ basis, data }, system, 7.5, product));
  const exact = times(hamiltonian(system, 7, "both", subspace.edges), system.initialState.data);
  expect(norm(product)).toBeCloseTo(norm(exact), 11);
  expect(innerProduct(data, product).re).toBeCloseTo(innerProduct(system.initialState.data, exact).re, 11);
});
