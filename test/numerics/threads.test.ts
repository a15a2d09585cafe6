import { expect, test } from "vitest";
import { SUMS } from "../../src/emulators/engines/combination.js";
import { kernel } from "../../src/numerics/generated/subspace.js";
import { borrowThreads, returnThreads } from "../../src/numerics/wasm/thread-pool.js";
import { Workspace } from "../../src/numerics/wasm/workspace.js";

const ENTRIES = 2 ** 12;
const TASKS = 64;

/** Enqueues answer = first + 2 × second in many tasks, and returns a reader of the answer. */
function enqueueSum(workspace, queue, first, answerAddress?) {
  const [a, b] = [first, 1].map((value) => workspace.storeFloat64(new Float64Array(2 * ENTRIES).fill(value)));
  const answer = answerAddress ?? workspace.allocate(16 * ENTRIES);
  const [weights, gapWeights] = [[1, 0, 2, 0, 0, 0], Array(6).fill(0)];
  const fields = [
    a,
    b,
    b,
    answer,
    ENTRIES,
    TASKS,
    workspace.allocate(8 * SUMS * TASKS),
    1,
    ...weights,
    ...gapWeights,
  ];
  workspace.exports.enqueueCombination(queue, workspace.storeFloat64(fields), true, false);
  return () => new Set(workspace.float64(answer, 2 * ENTRIES));
}

test("threads that are out count against the next borrower, and come back for reuse", () => {
  const first = borrowThreads(2);
  const second = borrowThreads(3);
  expect([first.length, second.length, borrowThreads(3).length]).toEqual([2, 1, 0]);
  returnThreads(first, { end: false });
  returnThreads(second, { end: true });
  const again = borrowThreads(3);
  expect(again.filter((thread) => first.includes(thread)).length).toBe(2);
  expect(again).not.toContain(second[0]);
  returnThreads(again, { end: false });
});

test.each([1, 4])(
  "every task of every queue runs on %i threads, in workspaces that follow each other",
  async (threads) => {
    for (let round = 0; round < 10; round++) {
      const workspace = Workspace.open(kernel);
      workspace.hire(threads);
      expect(workspace.threads).toBe(threads);
      const queues = [0, 1, 5];
      const answers = queues.map((queue) => enqueueSum(workspace, queue, round + queue));
      await Promise.all(queues.map((queue) => workspace.run(queue)));
      expect(answers.map((read) => read())).toEqual(queues.map((queue) => new Set([round + queue + 2])));
      workspace.close();
    }
  },
);

test("workspaces side by side share the threads", () => {
  const [first, second] = [Workspace.open(kernel), Workspace.open(kernel)];
  first.hire(3);
  second.hire(3);
  expect([first.threads, second.threads]).toEqual([3, 1]);
  first.close();
  second.hire(3);
  expect(second.threads).toBe(3);
  second.close();
});

test("a task that traps fails the run, and the next workspace is sound", async () => {
  const broken = Workspace.open(kernel);
  broken.hire(3);
  enqueueSum(broken, 0, 1, 2 ** 31);
  await expect(broken.run()).rejects.toThrow(WebAssembly.RuntimeError);
  broken.close();

  const next = Workspace.open(kernel);
  next.hire(3);
  const read = enqueueSum(next, 0, 5);
  await next.run();
  expect([next === broken, next.threads, read()]).toEqual([false, 3, new Set([7])]);
  next.close();
});
