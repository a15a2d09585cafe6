import type { DenseArena, View } from "../../../numerics/linear-algebra/dense-arena.js";
import { Pacer } from "./arena.js";
import { type MpsExports, type Window, WindowHamiltonian } from "./window.js";

export interface FlowOptions {
  readonly isHermitian: boolean;
  /** What a large window may err by beyond the integration's share: a small part of a truncation. */
  readonly slack: number;
  readonly threads: number;
  readonly signal?: AbortSignal;
}

/** The complex multiplications in one product with the Hamiltonian from which WebAssembly's threads pay. */
const MIN_SHARED_WORK = 1e5;
const MIN_SLACK_WORK = 1e4;

/** Evolves the tensor of a window. */
export class WindowFlow {
  readonly #arena: DenseArena<MpsExports>;
  readonly #options: FlowOptions;
  readonly #krylovSize: number;
  readonly #pacer: Pacer;

  constructor(arena: DenseArena<MpsExports>, options: FlowOptions) {
    this.#arena = arena;
    this.#options = options;
    this.#pacer = new Pacer(options.signal);
    this.#krylovSize = arena.workspace.exports.KRYLOV_SIZE.value;
  }

  /** In place. Returns its error, which only a large window lets pass `allowed`. The time may be negative. */
  async evolve(tensor: View, window: Window, timeUs: number, allowed: number): Promise<number> {
    const arena = this.#arena;
    const { workspace } = arena;
    const kernel = workspace.exports;
    const { isHermitian, threads } = this.#options;
    const hamiltonian = new WindowHamiltonian(arena, window);
    const basis = arena.take(this.#krylovSize + 1, tensor.size);
    const small = arena.take(this.#krylovSize + 4, this.#krylovSize + 1);
    const flow = arena.take(1, 8);
    const isQueued = !arena.native && hamiltonian.work >= MIN_SHARED_WORK;
    const slack = hamiltonian.work >= MIN_SLACK_WORK ? this.#options.slack : 0;
    if (isQueued && threads > workspace.threads) workspace.hire(threads);
    let error = slack * Math.sqrt(hamiltonian.crossings);
    for (let rest = 1; rest > 0; ) {
      // biome-ignore format: addresses, then settings
      kernel.describeFlow(
        flow.address, hamiltonian.address, tensor.address, basis.address, small.address,
        Number(isHermitian), rest * timeUs, rest * Math.max(allowed, slack), rest * slack,
      );
      if (isQueued) {
        kernel.enqueueFlow(0, flow.address);
        await workspace.run(0);
      }
      for (let at = basis.address, terms = kernel.nextTerms(flow.address); terms >= 0; at += basis.down) {
        const pending = hamiltonian.apply(at, at + basis.down, terms);
        if (pending) await pending;
        kernel.extendFlow(flow.address);
        terms = kernel.nextTerms(flow.address);
      }
      const share = kernel.finishFlow(flow.address);
      error += share * kernel.flowError(flow.address);
      rest *= 1 - share;
      await this.#pacer.pause();
    }
    hamiltonian.release();
    arena.release(basis, small, flow);
    return error;
  }
}
