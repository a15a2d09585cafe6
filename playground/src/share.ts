import { z } from "zod";
import { type Settings, settingsSchema } from "./settings.js";
import { problemSchema, readSource, type Source } from "./source.js";

const PREFIX = "#v1=";
const MAX_BYTES = 2 ** 22;
const shared = z.object({
  file: z.looseObject({}).optional(),
  problem: problemSchema.optional(),
  settings: settingsSchema,
});

/** The program is in the link's fragment, which a browser sends to no server. */
export async function shareLink({ kind, document }: Source, settings: Settings): Promise<string> {
  const text = new Blob([JSON.stringify({ [kind === "problem" ? kind : "file"]: document, settings })]);
  const packed = await collect(text.stream().pipeThrough(new CompressionStream("deflate")), text.size);
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return new URL(PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location.href)
    .href;
}

export function isShareLink(fragment: string): boolean {
  return fragment.startsWith(PREFIX);
}

export async function readShareLink(fragment: string): Promise<{ source: Source; settings: Settings }> {
  const {
    file = {},
    problem,
    settings,
  } = await unpack(fragment.slice(PREFIX.length)).catch((cause) => {
    throw new Error(
      "The link is cut short, damaged or over 4 MiB. Ask for it again, or for the program's file.",
      { cause },
    );
  });
  if (problem) return { source: { kind: "problem", document: problem }, settings };
  const source = readSource(JSON.stringify(file));
  if (!source) throw new Error("The link holds no program.");
  return { source, settings };
}

async function unpack(base64: string): Promise<z.output<typeof shared>> {
  const packed = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (character) =>
    character.charCodeAt(0),
  );
  const bytes = await collect(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")));
  return shared.parse(JSON.parse(new TextDecoder().decode(bytes)));
}

/** `size` starts as the unpacked size where that is known, so that no link is made that could not be opened. */
async function collect(stream: ReadableStream<Uint8Array<ArrayBuffer>>, size = 0): Promise<Uint8Array> {
  const reader = stream.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    chunks.push(chunk.value);
    size += chunk.value.length;
    if (size > MAX_BYTES) throw new Error("A link holds at most 4 MiB. Download the sequence instead.");
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
