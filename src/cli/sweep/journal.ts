import { appendFileSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { RydkitError } from "../../errors.js";
import { checkDocument } from "../../input/check.js";
import { parseJson } from "../../input/json.js";
import { refuse } from "../../input/refuse.js";
import { freshSeed } from "../../numerics/random.js";

const FORMAT = "rydkit/sweep-progress";
const LINE_END = 0x0a;

/** A results document, or why there is none. */
export type PointOutcome = { readonly results: object } | { readonly error: string };

/** Points that go to a provider as one job. */
export interface Parcel {
  readonly key: string;
  readonly points: readonly number[];
}

type Entry = Parcel | ({ readonly point: number } & PointOutcome);

/**
 * What a sweep has done so far. With a path it is also a file of JSON lines, from which a later run goes on.
 * A parcel is written down before it is sent, so its key finds the job whenever the sweep was stopped.
 */
export class Journal {
  readonly seed: number;
  readonly outcomes = new Map<number, PointOutcome>();
  /** The parcel of each point whose outcome is still with the provider. */
  readonly awaited = new Map<number, Parcel>();
  readonly #path: string | undefined;

  /** `fingerprint` stands for everything but the seed that decides the results. */
  constructor(path: string | undefined, fingerprint: string, seed: number | undefined) {
    this.#path = path;
    const [first, ...entries] = path !== undefined && existsSync(path) ? (this.#access(readLines) ?? []) : [];
    if (first === undefined) {
      this.seed = seed ?? freshSeed();
      const header = `${JSON.stringify({ format: FORMAT, version: 1, fingerprint, seed: this.seed })}\n`;
      this.#access((file) => writeFileSync(file, header, { flush: true }));
      return;
    }
    const { header, entry } = schemas();
    const earlier = checkDocument(header, first, `progress file ${path}`);
    if (earlier.fingerprint !== fingerprint || (seed ?? earlier.seed) !== earlier.seed) {
      const message = `${path} belongs to a sweep with another file or other options. Repeat that command to finish it, or delete the file to start anew.`;
      refuse(message, { path });
    }
    this.seed = earlier.seed;
    for (const line of entries) this.#apply(checkDocument(entry, line, `progress file ${path}`));
    // What failed is tried again.
    for (const [point, outcome] of this.outcomes) if ("error" in outcome) this.outcomes.delete(point);
  }

  /** Whether a later run would gain nothing from it. */
  get isWorthless(): boolean {
    return this.awaited.size === 0 && [...this.outcomes.values()].every((outcome) => "error" in outcome);
  }

  record(entry: Entry): void {
    this.#access((file) => appendFileSync(file, `${JSON.stringify(entry)}\n`, { flush: "key" in entry }));
    this.#apply(entry);
  }

  remove(): void {
    this.#access((file) => rmSync(file, { force: true }));
  }

  #apply(entry: Entry): void {
    if ("key" in entry) {
      for (const point of entry.points) this.awaited.set(point, entry);
      return;
    }
    const { point, ...outcome } = entry;
    this.awaited.delete(point);
    this.outcomes.set(point, outcome);
  }

  #access<Value>(action: (path: string) => Value): Value | undefined {
    try {
      return this.#path === undefined ? undefined : action(this.#path);
    } catch (cause) {
      if (cause instanceof RydkitError) throw cause;
      const message = `Cannot use ${this.#path}: ${(cause as Error).message}.`;
      throw new RydkitError("file-access", message, { path: this.#path }, { cause });
    }
  }
}

/** A last line that a crash cut short is removed. */
function readLines(path: string): unknown[] {
  const bytes = readFileSync(path);
  const opening = `{"format":"${FORMAT}"`;
  if (!opening.startsWith(bytes.toString("utf8", 0, opening.length))) {
    throw new RydkitError(
      "malformed-input",
      `${path} is in the way: it is not the progress file of a sweep.`,
    );
  }
  const lines: unknown[] = [];
  let start = 0;
  for (let end = bytes.indexOf(LINE_END); end >= 0; end = bytes.indexOf(LINE_END, start)) {
    lines.push(parseJson(bytes.subarray(start, end), `entry ${lines.length + 1} of ${path}`));
    start = end + 1;
  }
  truncateSync(path, start);
  return lines;
}

function schemas() {
  const point = z.int().min(0);
  return {
    header: z.object({ version: z.literal(1), fingerprint: z.string(), seed: z.int() }),
    entry: z.union([
      z.object({ key: z.string(), points: z.array(point) }),
      z.object({ point, results: z.looseObject({}) }),
      z.object({ point, error: z.string() }),
    ]),
  };
}
