import { RydkitError } from "../errors.js";
import { showValue } from "./check.js";
import { positionOf } from "./position.js";
import { refuse } from "./refuse.js";

/** The largest file that any reader takes. */
export const MAX_INPUT_BYTES = 64 * 2 ** 20;
const PIECE_CHARACTERS = 2 ** 16;

/** A file's content: its bytes in any common encoding, or text that is already decoded. */
export type TextSource = string | Uint8Array;

export interface DecodedText {
  readonly text: string;
  /** The bytes were not Unicode and named no encoding, so they were read as Windows-1252. */
  readonly isGuessed: boolean;
}

/** The first bytes of files that people mistake for text. */
const BINARY_KINDS: readonly (readonly [signature: string, kind: string])[] = [
  ["PK\x03\x04", "an Excel workbook or a zip archive; save or unpack it as text, such as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"],
  ["\x1f\x8b", "compressed with gzip; unpack it first"],
  ["\x93NUMPY", "a NumPy array; save it with numpy.savetxt"],
  ["\x80\x04\x95", "a Python pickle; save its data as JSON"],
  ["\x80\x05\x95", "a Python pickle; save its data as JSON"],
];

/** Decodes Unicode or a code page, drops the byte-order mark and makes every line end "\n". */
export function decodeText(source: TextSource): string {
  const { text, isGuessed } = decodeSource(source);
  // Western languages have an accent here and there. Other scripts come out as runs of them.
  const foreign = isGuessed ? text.search(/[\u0080-\uffff]{3}/) : -1;
  if (foreign >= 0) throw encodingError(text, foreign, "is not UTF-8, and its code page is unknown");
  return text;
}

/** `decodeText`, for readers that warn when the encoding is a guess. */
export function decodeSource(source: TextSource): DecodedText {
  if (typeof source !== "string" && !ArrayBuffer.isView(source))
    refuse(`A file's content must be a string or a Uint8Array, got ${showValue(source)}.`);
  if (source.length > MAX_INPUT_BYTES) {
    throw new RydkitError(
      "limit-exceeded",
      `The input has ${source.length} bytes; the limit is ${MAX_INPUT_BYTES} (64 MiB).`,
      { bytes: source.length, limit: MAX_INPUT_BYTES },
    );
  }
  const { text, isGuessed } = typeof source === "string" ? certain(source) : decodeBytes(source);
  // DOS programs end a file with Ctrl-Z.
  const content = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return { text: withPlainLineEnds(content.replace(/^(?:\uFEFF|ï»¿){1,3}/, "")), isGuessed };
}

/** A text as it prints: without invisible characters, with plain single spaces, and with accents composed. */
export function visibleText(text: string): string {
  if (!/[^!-~]/.test(text)) return text;
  return text
    .replace(/\p{DI}|(?!\s)\p{Cc}/gu, "")
    .replace(/\s+/g, " ")
    .trim()
    .normalize();
}

/** Piece by piece, because a replacement holds all its matches in memory. */
function withPlainLineEnds(text: string): string {
  if (!text.includes("\r")) return text;
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_CHARACTERS;
    end += text.slice(end, end + 2).search(/(?<=^\r?)\n/) + 1;
    pieces.push(
      text
        .slice(start, end)
        .split(/\r\r\n|\r\n?/)
        .join("\n"),
    );
  }
  return pieces.join("");
}

function decodeBytes(bytes: Uint8Array): DecodedText {
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const binary = BINARY_KINDS.find(([signature]) => head.startsWith(signature));
  if (binary) throw notText(`it is ${binary[1]}`);
  const decoded = decodeCharacters(bytes, head);
  if (decoded.text.includes("\0")) throw notText("it holds zero bytes, as binary files do");
  return decoded;
}

function decodeCharacters(bytes: Uint8Array, head: string): DecodedText {
  if (head.startsWith("\xff\xfe\0\0")) return certain(decodeUtf32(bytes, true));
  if (head.startsWith("\0\0\xfe\xff")) return certain(decodeUtf32(bytes, false));
  const utf16 = utf16Encoding(head);
  if (utf16) {
    const text = tryDecode(bytes, utf16);
    if (text === undefined) throw notText("it starts as UTF-16, but is damaged or cut short");
    return certain(text);
  }
  const declared = /^<\?xml[^>]*\sencoding=["']([\w-]+)/.exec(head)?.[1];
  // Editors often save as UTF-8 and leave the declaration, while code pages rarely pass for UTF-8.
  const text =
    tryDecode(bytes, "utf-8") ??
    (declared && !/^utf/i.test(declared) ? tryDecode(bytes, declared) : undefined);
  if (text !== undefined) return certain(text);
  refuseMixture(bytes);
  return { text: tryDecode(bytes, "windows-1252") ?? "", isGuessed: true };
}

/** UTF-8 with a few other bytes in it, as when two files were joined. A code page would garble all of it. */
function refuseMixture(bytes: Uint8Array): void {
  const text = new TextDecoder().decode(bytes);
  let soundOverBroken = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) soundOverBroken += code === 0xfffd ? -1 : 1;
  }
  if (soundOverBroken >= 0)
    throw encodingError(text, text.indexOf("\ufffd"), "mixes UTF-8 with another encoding");
}

function encodingError(text: string, offset: number, fault: string): RydkitError {
  const position = positionOf(text, offset);
  const message = `The input ${fault}, as line ${position.line}, column ${position.column} shows. Check the text there, and save it as UTF-8.`;
  return new RydkitError("ambiguous-input", message, position);
}

/** Without a mark, digits and punctuation give UTF-16 away: their other byte is zero. */
function utf16Encoding(head: string): string | undefined {
  if (head.startsWith("\xff\xfe")) return "utf-16le";
  if (head.startsWith("\xfe\xff")) return "utf-16be";
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === "\0") zeros[at % 2]++;
  if (8 * Math.abs(zeros[0] - zeros[1]) <= head.length) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    if (decoder.encoding !== "windows-1252") return decoder.decode(bytes);
    // In one piece, Node 20 reads Windows-1252 as Latin-1, which has no € or curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

function decodeUtf32(bytes: Uint8Array, isLittleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const units = new Uint16Array(bytes.length >> 1);
  let length = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const code = at + 4 <= bytes.length ? view.getUint32(at, isLittleEndian) : Infinity;
    if (code > 0x10ffff) throw notText("it starts as UTF-32, but is damaged or cut short");
    if (code > 0xffff) units[length++] = 0xd7c0 + (code >> 10);
    units[length++] = code > 0xffff ? 0xdc00 + (code & 0x3ff) : code;
  }
  return new TextDecoder("utf-16le").decode(units.subarray(0, length));
}

function certain(text: string): DecodedText {
  return { text, isGuessed: false };
}

function notText(reason: string): RydkitError {
  return new RydkitError("malformed-input", `The input is not a text file: ${reason}.`);
}
