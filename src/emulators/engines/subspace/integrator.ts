// Extrapolation from three copies of the state, as in ../splitting/extrapolation.ts.

import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import { innerProduct, scaleRange } from "../../../numerics/linear-algebra/vectors.js";
import { runStepsAsync, type Steps } from "../../../numerics/steps.js";
import type { CandidateJump } from "../../noise/jumps.js";
import { GAP_WEIGHTS, LEAST_POPULATION_SHARE, SAFETY, STEPS, WEIGHTS } from "../../stepping/extrapolation.js";
import { type Attempt, type Integrator, runCopies } from "../../stepping/integrator.js";
import type { SplitSystem } from "../../stepping/split-system.js";
import type { Segment } from "../../stepping/step-plan.js";
import { inSlices } from "./basis.js";
import { type Response, responseOf, type Shifts } from "./probe.js";
import { Copy, type Space } from "./propagator.js";
import { PACE } from "./sizes.js";

const TURNS_PER_NS = 1e-3 / (2 * Math.PI);

export class SubspaceIntegrator implements Integrator {
  readonly sweepsPerStep = PACE.sweepsPerStep;
  readonly order = PACE.order;
  readonly usualStepPhase = PACE.usualStepPhase;
  /** At each output time of the last attempt, if it had shifts. */
  responses: Response[] = [];
  readonly #space: Space;
  readonly #copies: readonly Copy[];
  readonly #answer: number;
  readonly #energies: number;
  readonly #probe: Copy | undefined;
  #shifts: Shifts | undefined;
  #split!: SplitSystem;
  #isParallel = false;

  /** Uses `QUEUES` queues, from `queue` on. */
  constructor(space: Space, queue: number, hasProbe = false) {
    const { workspace, basis } = space;
    this.#space = space;
    // The kernel reads the energies in twos.
    this.#energies = workspace.allocate(8 * (basis.size + 1));
    this.#answer = workspace.allocate(16 * basis.size);
    // Threads serve the first queues first, so the long runs go there and the short ones fill in.
    this.#copies = STEPS.map((_, copy) => new Copy(space, queue + 1 + copy, this.#energies));
    this.#probe = hasProbe ? new Copy(space, queue, this.#energies) : undefined;
  }

  load(split: SplitSystem, isParallel: boolean, shifts?: Shifts): void {
    this.#shifts = shifts;
    this.#split = split;
    this.#isParallel = isParallel;
  }

  async attempt({ plan, stepPhase, judgesPopulations, observe, onProgress }: Attempt): Promise<number> {
    const { workspace, basis, signal } = this.#space;
    const { system, decay } = this.#split;
    const coarsest = STEPS.length - 1;
    const probe = this.#shifts && this.#probe;
    const totalNs = (this.sweepsPerStep / 2 + (probe ? STEPS[coarsest] : 0)) * system.durationNs;
    let [doneNs, worst] = [0, 0];
    const runOf = (copy: Copy, segment: Segment, multiple: number, shifts?: Shifts) => (): Promise<void> => {
      const onAdvance = (lengthNs: number): void => {
        doneNs += multiple * lengthNs;
        onProgress(doneNs / totalNs);
      };
      return copy.runLeg(segment, stepPhase, multiple, onAdvance, shifts);
    };
    this.responses = [];
    for (const copy of [...this.#copies, probe]) copy?.restart(system, decay, this.#isParallel);
    for (const segment of plan.segments) {
      if (segment.pairs?.ising) {
        const energies = workspace.float64(this.#energies, basis.size);
        await runStepsAsync(basis.fillPairSums(energies, segment.pairs.ising, TURNS_PER_NS), { signal });
      }
      const runs = this.#copies.map((copy, position) => runOf(copy, segment, STEPS[position]));
      if (probe) runs.push(runOf(probe, segment, STEPS[coarsest], this.#shifts));
      await runCopies(runs, this.#isParallel);
      for (const candidate of segment.candidates)
        await runStepsAsync(this.#takeChance(candidate), { signal });
      if (segment.output === undefined) continue;
      if (probe) this.responses.push(responseOf(this.#copies[coarsest].data, probe.data));
      const { distance, variation } = await runStepsAsync(this.#combine(), { signal });
      worst = Math.max(
        worst,
        SAFETY * variation,
        (judgesPopulations ? LEAST_POPULATION_SHARE : 1) * distance,
      );
      await observe(segment.output, { data: this.#answerData, levelCount: 2, atomCount: basis.order.length });
    }
    return worst;
  }

  get #answerData(): Float64Array {
    return this.#space.workspace.float64(this.#answer, 2 * this.#space.basis.size);
  }

  /** Leaves the normalised answer in its buffer, and measures its gap in the state and in the populations. */
  *#combine(): Steps<{ factor: number; distance: number; variation: number }> {
    const { size } = this.#space.basis;
    const copies = this.#copies.map(({ data }) => data);
    const answer = this.#answerData;
    // The copies drift apart in a global phase that grows with the register, and would swamp the series.
    for (const copy of copies.slice(1)) {
      const { re, im } = innerProduct(copy, copies[0]);
      const overlap = Math.hypot(re, im);
      if (overlap > 0) scaleRange(copy, 0, size, re / overlap, im / overlap);
      yield;
    }
    const sums = new Float64Array(4);
    yield* inSlices(size, (from, to) => addOverlaps(sums, copies, answer, 2 * from, 2 * to));
    const [answers, gaps, along, across] = sums;
    const factor = 1 / Math.sqrt(answers);
    const normRatio = (answers - 2 * along + gaps) / answers;
    let variation = 0;
    yield* inSlices(size, (from, to) => {
      variation += populationGap(copies, answer, normRatio, 2 * from, 2 * to);
      scaleRange(answer, from, to - from, factor, 0);
    });
    const distance = Math.sqrt(Math.max(0, gaps - (along * along + across * across) / answers)) * factor;
    return { factor, distance, variation: variation / (2 * answers) };
  }

  /** Also restores the copies' norm, so that it cannot drift out of range. */
  *#takeChance({ atom, operator, threshold }: CandidateJump): Steps<void> {
    const { basis } = this.#space;
    const { factor } = yield* this.#combine();
    const spare = this.#answerData;
    const rate = basis.expectation(spare, [[atom, operator.adjoint().multiply(operator)]]).re;
    const matrix =
      rate > threshold ? operator.scale(factor / Math.sqrt(rate)) : ComplexMatrix.identity(2).scale(factor);
    for (const { data } of this.#copies) {
      spare.set(data);
      basis.addProduct(data.fill(0), [[atom, matrix]], spare);
      yield;
    }
  }
}

/** Stores the answer, and adds up |answer|², |gap|² and the two parts of answer* · gap. */
function addOverlaps(
  sums: Float64Array,
  [a, b, c]: readonly Float64Array[],
  answer: Float64Array,
  from: number,
  to: number,
): void {
  const [[wa, wb, wc], [ga, gb, gc]] = [WEIGHTS, GAP_WEIGHTS];
  for (let re = from, im = from + 1; re < to; re += 2, im += 2) {
    const x = wa * a[re] + wb * b[re] + wc * c[re];
    const y = wa * a[im] + wb * b[im] + wc * c[im];
    const u = ga * a[re] + gb * b[re] + gc * c[re];
    const v = ga * a[im] + gb * b[im] + gc * c[im];
    answer[re] = x;
    answer[im] = y;
    sums[0] += x * x + y * y;
    sums[1] += u * u + v * v;
    sums[2] += x * u + y * v;
    sums[3] += x * v - y * u;
  }
}

/** How much the populations of the answer and of the answer of lower order differ in all. */
function populationGap(
  [a, b, c]: readonly Float64Array[],
  answer: Float64Array,
  normRatio: number,
  from: number,
  to: number,
): number {
  const [ga, gb, gc] = GAP_WEIGHTS;
  let sum = 0;
  for (let re = from, im = from + 1; re < to; re += 2, im += 2) {
    const u = answer[re] - (ga * a[re] + gb * b[re] + gc * c[re]);
    const v = answer[im] - (ga * a[im] + gb * b[im] + gc * c[im]);
    sum += Math.abs((answer[re] * answer[re] + answer[im] * answer[im]) * normRatio - u * u - v * v);
  }
  return sum;
}
