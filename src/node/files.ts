import { createReadStream } from "node:fs";
import { chmod, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { checkOptions, signalField } from "../input/options.js";
import { optional, sizeOrInfinity } from "../input/rules.js";
import { MAX_INPUT_BYTES } from "../input/text.js";

export interface ReadFileOptions {
  /** Default: 64 MiB, the most that any reader takes. */
  readonly maxBytes?: number;
  readonly signal?: AbortSignal;
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
};

/** A file's bytes, for readers such as `readProgram`. A file over the limit is refused as soon as that shows. */
export async function readInputFile(path: string, options: ReadFileOptions = {}): Promise<Uint8Array> {
  const { maxBytes = MAX_INPUT_BYTES, signal } = checkOptions(
    { maxBytes: optional(sizeOrInfinity), ...signalField },
    options,
    "readInputFile options",
  );
  try {
    if ((await stat(path)).size > maxBytes) throw tooLarge(path, maxBytes);
    return await readInputStream(createReadStream(path, { highWaterMark: 2 ** 20, signal }), path, options);
  } catch (error) {
    throwIfCancelled(signal);
    throw accessError("read", path, error);
  }
}

/** A pipe has no size to ask for, so its bytes are counted as they come. */
export async function readInputStream(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  { maxBytes = MAX_INPUT_BYTES }: ReadFileOptions = {},
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw tooLarge(name, maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, bytes);
}

/** Writes a file whole or not at all: after a failure, the old content is still there. */
export async function writeFileAtomically(path: string, content: string | Uint8Array): Promise<void> {
  try {
    const old = await stat(path).catch(() => undefined);
    // Renaming would replace a device or a pipe instead of writing to it.
    if (old && !old.isFile()) await writeFile(path, content);
    else await replace(old ? await realpath(path) : path, content, old?.mode);
  } catch (error) {
    throw accessError("write", path, error);
  }
}

/** Refuses a path that cannot be written, before the work whose result would be lost. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const old = await stat(path).catch(() => undefined);
    if (old?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    if (old && !old.isFile()) return;
    const probe = temporaryName(old ? await realpath(path) : path);
    await writeFile(probe, "", { flag: "wx" });
    await rm(probe);
  } catch (error) {
    throw accessError("write", path, error);
  }
}

async function replace(path: string, content: string | Uint8Array, mode: number | undefined): Promise<void> {
  const temporary = temporaryName(path);
  const file = await open(temporary, "wx", mode);
  try {
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    if (mode !== undefined) await chmod(temporary, mode);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

function temporaryName(path: string): string {
  const tag = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  return join(dirname(path), `.${basename(path).slice(0, 64)}.${tag}.tmp`);
}

function tooLarge(name: string, limit: number): RydkitError {
  const size = limit % 2 ** 20 === 0 ? `${limit / 2 ** 20} MiB` : `${limit} bytes`;
  return new RydkitError("limit-exceeded", `Cannot read ${name}: it is over the limit of ${size}.`, {
    limit,
  });
}

function accessError(verb: "read" | "write", path: string, cause: unknown): RydkitError {
  if (cause instanceof RydkitError) return cause;
  const { code = "", message } = cause as NodeJS.ErrnoException;
  const reason = REASONS[code] ?? message;
  return new RydkitError("file-access", `Cannot ${verb} ${path}: ${reason}.`, { path }, { cause });
}
