// A checkpoint is a line of JSON, the sites' numbers as little-endian doubles, and the SHA-256 of both.

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import { RydkitError } from "../../../errors.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { CheckProgress } from "./cross-check.js";
import type { Progress } from "./evolution.js";

const FORMAT = "rydkit/mps-checkpoint";
const VERSION = 1;
const DIGEST_BYTES = 32;

/** A chain's sites. */
export type Snapshot = readonly ComplexMatrix[];

export interface TrajectoryRecord {
  readonly index: number;
  /** Of the trajectory's own system and candidates. */
  readonly key: string;
  readonly progress: Progress;
  /** The state at each output time so far. Observing them again lets a resumed run ask for other observables. */
  readonly stops: readonly Snapshot[];
  /** None once the trajectory has ended. */
  readonly current?: Snapshot;
  /** The coarse run beside it. The first release had none. */
  readonly check?: CheckProgress & { readonly current?: Snapshot };
}

export interface Checkpoint {
  readonly key: string;
  readonly order: readonly number[];
  readonly trajectories: readonly TrajectoryRecord[];
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export function keyOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part) =>
    part instanceof Float64Array ? bytesToHex(sha256(bytesOf(part))) : part,
  );
  return bytesToHex(sha256(new TextEncoder().encode(text)));
}

export function writeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const parts: Uint8Array[] = [];
  const header = JSON.stringify({ format: FORMAT, version: VERSION, ...checkpoint }, (_, value) => {
    if (!(value instanceof ComplexMatrix)) return value;
    parts.push(bytesOf(value.data));
    return { rows: value.rows, columns: value.columns };
  });
  const line = new TextEncoder().encode(`${header}\n`);
  const body = new Uint8Array(parts.reduce((sum, part) => sum + part.length, line.length));
  let at = 0;
  for (const part of [line, ...parts]) {
    body.set(part, at);
    at += part.length;
  }
  return concatBytes(body, sha256(body));
}

export function readCheckpoint(bytes: Uint8Array): Checkpoint {
  const text = (end: number): string => new TextDecoder().decode(bytes.subarray(0, end));
  const version = new RegExp(`^{"format":"${FORMAT}","version":(\\d+),`).exec(text(80))?.[1];
  if (version === undefined)
    throw new RydkitError(
      "malformed-input",
      "The checkpoint holds something else than a run of the mps engine. Choose another place for it.",
    );
  if (Number(version) !== VERSION)
    throw new RydkitError(
      "unsupported",
      `The checkpoint has format version ${version}, and this release reads version ${VERSION}.`,
    );
  const body = bytes.subarray(0, -DIGEST_BYTES);
  if (bytesToHex(sha256(body)) !== bytesToHex(bytes.subarray(-DIGEST_BYTES)))
    throw new RydkitError("malformed-input", "The checkpoint is damaged. Remove it to start again.");
  let at = body.indexOf(10) + 1;
  return JSON.parse(text(at), (_, value) => {
    if (value?.rows === undefined) return value;
    const matrix = new ComplexMatrix(value.rows, value.columns);
    bytesOf(matrix.data).set(body.subarray(at, at + matrix.data.byteLength));
    at += matrix.data.byteLength;
    return matrix;
  });
}
