import { createHash, randomBytes } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RydkitError } from "../errors.js";
import { refuse } from "../input/refuse.js";
import { decodeText, type TextSource } from "../input/text.js";

/** What a token needs once other machines can guess at it. */
const MIN_EXPOSED_LENGTH = 16;
const TOKEN = /^[\x21-\x7e]{1,4096}$/;
const TOKEN_RULE = "a token is 1 to 4096 ASCII characters with no spaces";

/** The accepted tokens. Each stands for an owner, and only its hash is kept. */
export class Tokens {
  readonly #hashes: Set<string>;

  constructor(tokens: readonly string[], isExposed: boolean) {
    for (const [index, token] of tokens.entries()) {
      const fault = !TOKEN.test(token)
        ? TOKEN_RULE
        : isExposed && token.length < MIN_EXPOSED_LENGTH
          ? `beyond loopback a token needs at least ${MIN_EXPOSED_LENGTH} characters`
          : undefined;
      if (fault) refuse(`Token ${index + 1} is refused: ${fault}.`);
    }
    this.#hashes = new Set(tokens.map(hash));
  }

  /** Hashes are compared, so the time that this takes says nothing about a token. */
  ownerOf(token: string | undefined): string | undefined {
    const digest = hash(token ?? "");
    if (!this.#hashes.has(digest)) return undefined;
    // Pasqal's user ids are UUIDs. Databases hold this value, so it must never change.
    return digest.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");
  }
}

/** Reads one token a line. Blank lines are skipped, and a `#` at the start or after a space opens a comment. */
export function parseTokens(source: TextSource): string[] {
  const lines = decodeText(source)
    .split(/\r\n|[\r\n]/)
    .map((line) => line.replace(/(^|\s)#.*/, "").trim());
  const faulty = lines.findIndex((line) => line !== "" && !TOKEN.test(line));
  if (faulty >= 0) {
    throw new RydkitError(
      "malformed-input",
      `Line ${faulty + 1} of the token file is refused: ${TOKEN_RULE}.`,
    );
  }
  const tokens = lines.filter(Boolean);
  if (tokens.length === 0) throw new RydkitError("malformed-input", "The token file holds no token.");
  return tokens;
}

/** The token of a service that was given none. It is kept, since the stored jobs belong to it. */
export function ownToken(dataFolder: string | undefined): string {
  const fresh = `rydkit_${randomBytes(24).toString("base64url")}`;
  if (dataFolder === undefined) return fresh;
  const path = join(dataFolder, "token");
  if (existsSync(path)) return parseTokens(readFileSync(path))[0];
  writeFileSync(`${path}.new`, `${fresh}\n`, { mode: 0o600, flush: true });
  renameSync(`${path}.new`, path);
  return fresh;
}

function hash(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}
