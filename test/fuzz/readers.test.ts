import { deflateSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { readShareLink } from "../../playground/src/share.js";
import { readCheckpoint } from "../../src/emulators/engines/mps/checkpoint-format.js";
import { RydkitError } from "../../src/errors.js";
import { Random } from "../../src/numerics/random.js";
import { sample } from "../formats/jobs.js";
import { damage, damageBytes, damageText, pick, WORDS } from "./damage.js";
import { isRead } from "./outcome.js";
import { READERS } from "./readers.js";

/** For each sample. Raise it, or change the seed, to search further. */
const RUNS = Number(process.env.RYDKIT_FUZZ_RUNS ?? 40);
const SEED = Number(process.env.RYDKIT_FUZZ_SEED ?? 1);

test.each(Object.keys(READERS))("a damaged %s gives finite numbers or a RydkitError", (name) => {
  const { samples, read, mayBeRefused } = READERS[name];
  const random = new Random(SEED);
  if (!mayBeRefused) for (const sample of samples) read(sample);
  const outcomes = samples.flatMap((sample) =>
    Array.from({ length: RUNS }, () => isRead(read, damage(sample, random))),
  );
  expect(new Set(outcomes)).toEqual(new Set([true, false]));
});

test("so do random bytes, random words and a file of another kind", () => {
  const random = new Random(SEED);
  const readers = Object.values(READERS);
  const some = (draw) => Array.from({ length: random.integer(20) }, draw);
  const outcomes = Array.from({ length: 3 * RUNS }, () =>
    [
      Uint8Array.from(some(() => random.integer(256))),
      some(() => pick(WORDS, random) + pick(",\n ,", random)).join(""),
      pick(pick(readers, random).samples, random),
    ].map((source) => isRead(pick(readers, random).read, source)),
  );
  expect(new Set(outcomes.flat())).toEqual(new Set([true, false]));
});

// Quadratic work on any of these would outlast the test's time limit.
test.each([" ", "\n", '"', '" ', "1", "1,", "{'", "<!--", "p ", "x,", "( ", "(,", "# "])(
  "a long run of %j in a graph file ends",
  (piece) => {
    const run = piece.repeat(200_000 / piece.length);
    const texts = [`a ${run}}`, `x,y\n${run}!`, `<a ${run}`];
    expect(texts.map((text) => isRead(READERS["graph file"].read, text))).toContain(false);
  },
);

vi.mock("rydkit", () => import("../../src/index.js"));

test("a checkpoint is read only if it is whole", () => {
  const bytes = sample("mps-checkpoint-1.bin");
  const random = new Random(SEED);
  expect(isRead(readCheckpoint, bytes)).toBe(true);
  for (let run = 0; run < 3 * RUNS; run++) {
    const damaged = damageBytes(bytes, random);
    expect(isRead(readCheckpoint, damaged)).toBe(bytes.equals(damaged));
  }
});

const link = (content) => `#v1=${deflateSync(content).toString("base64url")}`;

test("a damaged playground link gives a program or a message of ours", async () => {
  const text = JSON.stringify({ file: JSON.parse(sample("program-1.json")), settings: { shots: 5 } });
  expect((await readShareLink(link(text))).source.document.register).toHaveLength(3);
  const random = new Random(SEED);
  for (let run = 0; run < RUNS; run++) {
    const fragment = run % 4 ? link(damage(text, random)) : damageText(link(text), random);
    const outcome = await readShareLink(fragment).catch((error) => error);
    if (!(outcome instanceof Error)) expect(outcome.source.kind).toBe("program");
    else if (!(outcome instanceof RydkitError)) expect(outcome.message).toMatch(/^The link /);
  }
});

test("a link that unpacks to too much is refused", async () => {
  await expect(readShareLink(link(" ".repeat(2 ** 23)))).rejects.toThrow("4 MiB");
});
