import { canShareMemory, nodeModule, yieldToEventLoop } from "../platform.js";
import { SLICE_MS } from "../steps.js";
import { compileKernel, type Kernel, type SchedulerExports } from "./kernel.js";
import { MAX_PAGES, outOfMemory, PAGE_BYTES, workspaceLimitBytes } from "./memory-limit.js";
import { borrowThreads, returnThreads, type Thread } from "./thread-pool.js";

/** Queues that can run side by side in one workspace; the scheduler's QUEUE_COUNT. */
export const QUEUE_COUNT = 64;
const FIRST_PAGES = 64;
const ALIGNMENT = 64;
/** A closed workspace above this size is left to the garbage collector. */
const KEPT_BYTES = 2 ** 26;

/** A place in a workspace's memory, which a kernel's call cannot mistake for a count. */
export type Address = number & { readonly isAddress: true };
export const NO_ADDRESS = 0 as Address;

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

/** The last workspace that was closed, for each kernel. Reuse keeps runs in a row from piling up memories. */
const spares = new Map<Kernel, { deref(): Workspace<unknown> | undefined }>();

/**
 * One instance of a kernel with its memory and its threads. Allocate, call the kernel's exports to
 * fill a queue, `await run(queue)`, read the results, and `close` in a `finally`.
 */
export class Workspace<Exports> {
  readonly exports: Exports & SchedulerExports;
  readonly #kernel: Kernel;
  readonly #memory: WebAssembly.Memory;
  readonly #waiters = new Map<number, Waiter>();
  #top = 0;
  /** Memory above this has never been handed out, so it is still zero and costs nothing. */
  #touched = 0;
  #threads: Thread[] = [];
  #hiring = 0;
  #isPumping = false;
  #isBroken = false;
  #sliceEnd = 0;

  private constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.#memory = new WebAssembly.Memory({
      initial: FIRST_PAGES,
      maximum: MAX_PAGES,
      shared: canShareMemory(),
    });
    const instance = new WebAssembly.Instance(compileKernel(kernel), { env: { memory: this.#memory } });
    this.exports = instance.exports as unknown as Exports & SchedulerExports;
  }

  static open<Exports>(kernel: Kernel): Workspace<Exports> {
    const workspace = (spares.get(kernel)?.deref() as Workspace<Exports>) ?? new Workspace<Exports>(kernel);
    spares.delete(kernel);
    workspace.#top = workspace.exports.HEAP_START.value;
    workspace.#sliceEnd = performance.now() + SLICE_MS;
    workspace.exports.attach(workspace.allocate(workspace.exports.SCRATCH_BYTES.value));
    return workspace;
  }

  /** The threads at work, the caller's included. */
  get threads(): number {
    return this.#threads.length + 1;
  }

  /** Brings in workers, up to `threads` in all. They join in when they have started; nothing waits for them. */
  hire(threads: number): void {
    if (this.#threads.length > 0 || !canShareMemory()) return;
    this.#threads = borrowThreads(threads - 1);
    this.#hiring++;
    for (const thread of this.#threads) {
      const scratch = this.allocate(this.exports.SCRATCH_BYTES.value);
      thread.postMessage({
        module: compileKernel(this.#kernel),
        memory: this.#memory,
        scratch,
        hiring: this.#hiring,
      });
    }
  }

  /** The address of memory that lasts until `close`, and starts with zeros. Views made before this call may be stale. */
  allocate(bytes: number, zeroedBytes = bytes): Address {
    const address = Math.ceil(this.#top / ALIGNMENT) * ALIGNMENT;
    const end = address + bytes;
    const size = this.#memory.buffer.byteLength;
    if (end > size) {
      if (end > workspaceLimitBytes()) throw outOfMemory("The job", end, workspaceLimitBytes());
      try {
        this.#memory.grow(Math.ceil((end - size) / PAGE_BYTES));
      } catch {
        throw outOfMemory("The job", end, size);
      }
    }
    const used = Math.min(address + zeroedBytes, this.#touched) - address;
    if (used > 0) new Uint8Array(this.#memory.buffer, address, used).fill(0);
    this.#top = end;
    this.#touched = Math.max(this.#touched, end);
    return address as Address;
  }

  float64(address: number, length: number): Float64Array {
    return new Float64Array(this.#memory.buffer, address, length);
  }

  float32(address: number, length: number): Float32Array {
    return new Float32Array(this.#memory.buffer, address, length);
  }

  int32(address: number, length: number): Int32Array {
    return new Int32Array(this.#memory.buffer, address, length);
  }

  /** Allocates a copy of `values`. */
  storeFloat64(values: ArrayLike<number>): Address {
    const address = this.allocate(8 * values.length);
    this.float64(address, values.length).set(values);
    return address;
  }

  /** Runs what was enqueued. This thread takes tasks too, and frees the event loop between them. */
  run(queue = 0): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiters.set(queue, { resolve, reject });
      this.exports.start(queue);
      if (!this.#isPumping) void this.#pump();
    });
  }

  /** Call it once no `run` is pending. */
  close(): void {
    const isLarge = this.#touched > KEPT_BYTES;
    this.exports.dismiss(this.#hiring);
    returnThreads(this.#threads, { end: isLarge || this.#isBroken });
    this.#threads = [];
    if (!this.#isBroken) spares.set(this.#kernel, isLarge ? new WeakRef(this) : { deref: () => this });
  }

  async #pump(): Promise<void> {
    // A page's own thread may not sleep.
    const maySleep = canShareMemory() && (nodeModule !== undefined || typeof document === "undefined");
    this.#isPumping = true;
    try {
      while (this.#waiters.size > 0) {
        const anyFinished = this.exports.help(maySleep) !== 0;
        if (anyFinished) this.#releaseWaiters();
        // After a release, the yield lets its owner refill the queue before we take a long task.
        if (this.#waiters.size > 0 && (anyFinished || performance.now() >= this.#sliceEnd)) {
          await yieldToEventLoop();
          this.#sliceEnd = performance.now() + SLICE_MS;
        }
      }
    } catch (error) {
      this.#isBroken = true;
      for (const waiter of this.#waiters.values()) waiter.reject(error);
      this.#waiters.clear();
    } finally {
      this.#isPumping = false;
    }
  }

  #releaseWaiters(): void {
    for (const [queue, waiter] of this.#waiters) {
      if (!this.exports.isIdle(queue)) continue;
      this.#waiters.delete(queue);
      waiter.resolve();
    }
  }
}
