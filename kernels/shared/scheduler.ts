// Spreads work over the threads that share one memory.
//
// A queue is a list of phases that run in order; a phase is a number of tasks that may run at once.
// Any thread claims any task, so a thread may come late or leave between tasks. How work is cut into
// tasks never depends on the number of threads, which keeps results identical.

/** `index` counts the phase's tasks from 0; `job`, `a` and `b` are the values given to `enqueue`. */
export type Task = (index: i32, job: usize, a: usize, b: usize) => void;

export const QUEUE_COUNT = 64;
export const QUEUE_CAPACITY = 1024;
const PHASE_BYTES = 32;
const QUEUE_HEADER_BYTES = 128;
const QUEUE_BYTES = QUEUE_HEADER_BYTES + QUEUE_CAPACITY * PHASE_BYTES;
/** Polls before a thread sleeps: about half a millisecond. That outlasts the last task of a phase, and waking is slow. */
const SPINS = 1500000;

// The control block sits above the static data, which every new instance writes again.
const CONTROL: usize = 65536;
const EPOCH = CONTROL;
const SLEEPERS = CONTROL + 64;
const DISMISSED = CONTROL + 128;
const QUEUES_IN_USE = CONTROL + 132;
const ABANDONED = CONTROL + 136;
const FINISHED = CONTROL + 192;
const BUSY_WORKERS = CONTROL + 256;
const QUEUES = CONTROL + 320;
/** The first byte that the host may allocate. */
export const HEAP_START: usize = QUEUES + QUEUE_COUNT * QUEUE_BYTES;

// A queue's header.
const UNCLAIMED = 0;
const UNFINISHED = 4;
const CURRENT = 8;
const LENGTH = 12;

@unmanaged
class Phase {
  task: u32;
  count: i32;
  job: usize;
  a: usize;
  b: usize;
}

/** This thread's private memory, of the size that the kernel's entry exports as SCRATCH_BYTES. */
export let scratch: usize = 0;

export function attach(address: usize): void {
  scratch = address;
}

function queueAt(queue: i32): usize {
  return QUEUES + queue * QUEUE_BYTES;
}

function phaseAt(header: usize, position: i32): Phase {
  return changetype<Phase>(header + QUEUE_HEADER_BYTES + position * PHASE_BYTES);
}

/** Adds a phase of `count` ≥ 1 tasks to a queue that has not started. */
export function enqueue(queue: i32, task: Task, count: i32, job: usize, a: usize = 0, b: usize = 0): void {
  const header = queueAt(queue);
  const length = load<i32>(header, LENGTH);
  if (length === QUEUE_CAPACITY || count < 1) unreachable();
  const phase = phaseAt(header, length);
  phase.task = task.index;
  phase.count = count;
  phase.job = job;
  phase.a = a;
  phase.b = b;
  store<i32>(header, length + 1, LENGTH);
}

export function start(queue: i32): void {
  if (queue >= atomic.load<i32>(QUEUES_IN_USE)) atomic.store<i32>(QUEUES_IN_USE, queue + 1);
  open(queueAt(queue), 0);
}

export function isIdle(queue: i32): bool {
  return atomic.load<i32>(queueAt(queue), LENGTH) === 0;
}

function open(header: usize, position: i32): void {
  if (position === load<i32>(header, LENGTH)) {
    atomic.store<i32>(header, 0, LENGTH);
    atomic.store<i32>(FINISHED, 1);
  } else {
    const count = phaseAt(header, position).count;
    store<i32>(header, position, CURRENT);
    atomic.store<i32>(header, count, UNFINISHED);
    atomic.store<i32>(header, count, UNCLAIMED);
  }
  announce();
}

function announce(): void {
  atomic.add<i32>(EPOCH, 1);
  if (atomic.load<i32>(SLEEPERS) > 0) atomic.notify(EPOCH);
}

function runOneTask(): bool {
  const queues = atomic.load<i32>(QUEUES_IN_USE);
  for (let queue = 0; queue < queues; queue++) {
    const header = queueAt(queue);
    for (
      let left = atomic.load<i32>(header, UNCLAIMED);
      left > 0;
      left = atomic.load<i32>(header, UNCLAIMED)
    ) {
      if (atomic.cmpxchg<i32>(header, left, left - 1, UNCLAIMED) !== left) continue;
      // The phase cannot change while we hold one of its tasks.
      const position = load<i32>(header, CURRENT);
      const phase = phaseAt(header, position);
      call_indirect<void>(phase.task, phase.count - left, phase.job, phase.a, phase.b);
      if (atomic.sub<i32>(header, 1, UNFINISHED) === 1) open(header, position + 1);
      return true;
    }
  }
  return false;
}

/** Waits for news after `epoch`. A timeout of 0 only spins; a negative one never expires. */
function awaitNews(epoch: i32, timeoutNs: i64): void {
  for (let spin = 0; spin < SPINS; spin++) if (atomic.load<i32>(EPOCH) !== epoch) return;
  if (timeoutNs === 0) return;
  atomic.add<i32>(SLEEPERS, 1);
  atomic.wait<i32>(EPOCH, epoch, timeoutNs);
  atomic.sub<i32>(SLEEPERS, 1);
}

/** The host's share: runs one task, or waits for at most a millisecond. True when a queue has finished. */
export function help(maySleep: bool): bool {
  const epoch = atomic.load<i32>(EPOCH);
  if (atomic.load<i32>(ABANDONED) === 1) unreachable();
  if (atomic.xchg<i32>(FINISHED, 0) === 1) return true;
  if (!runOneTask()) awaitNews(epoch, maySleep ? 1000000 : 0);
  return false;
}

/** A worker's whole job: runs tasks until `dismiss` is called with its `hiring` or a later one. */
export function serve(hiring: i32): void {
  while (true) {
    const epoch = atomic.load<i32>(EPOCH);
    if (atomic.load<i32>(DISMISSED) >= hiring) return;
    atomic.add<i32>(BUSY_WORKERS, 1);
    const worked = atomic.load<i32>(DISMISSED) < hiring && runOneTask();
    atomic.sub<i32>(BUSY_WORKERS, 1);
    if (!worked) awaitNews(epoch, -1);
  }
}

/** Returns when no worker of that hiring can claim another task: its scratch memory is about to be reused. */
export function dismiss(hiring: i32): void {
  atomic.store<i32>(DISMISSED, hiring);
  announce();
  while (atomic.load<i32>(BUSY_WORKERS) > 0 && atomic.load<i32>(ABANDONED) === 0);
}

/** Called by a worker whose task trapped, so that the host fails instead of waiting for ever. */
export function abandon(): void {
  atomic.store<i32>(ABANDONED, 1);
  announce();
}
