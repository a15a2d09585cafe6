// A frame is the length of its head in 4 bytes, the head as JSON, and then its arrays as raw float64, all
// little-endian. The head is { message, lengths }, and in the message { $array: k } stands for array k.

/** The first line that the server writes. The number rises when an older client would misread a frame. */
export const GREETING = "rydkit-stdio 1\n";

/** A stream takes less than 2 GiB in one write. */
const MAX_CHUNK_BYTES = 2 ** 28;

/** The chunks of one frame. A Map is written as an object. */
export function writeFrame(message: unknown): Uint8Array[] {
  const arrays: Float64Array[] = [];
  const text = JSON.stringify(message, (_, value) => {
    if (value instanceof Float64Array) return { $array: arrays.push(value) - 1 };
    return value instanceof Map ? Object.fromEntries(value) : value;
  });
  const head = Buffer.from(`....{"message":${text},"lengths":[${arrays.map(({ length }) => length)}]}`);
  head.writeUInt32LE(head.length - 4);
  const chunks: Uint8Array[] = [head];
  for (const { buffer, byteOffset, byteLength } of arrays) {
    for (let at = 0; at < byteLength; at += MAX_CHUNK_BYTES)
      chunks.push(new Uint8Array(buffer, byteOffset + at, Math.min(MAX_CHUNK_BYTES, byteLength - at)));
  }
  return chunks;
}

/** Takes a stream's chunks, however they are cut, and calls `onMessage` for each whole frame. */
export function frameReader(onMessage: (message: unknown) => void): (chunk: Uint8Array) => void {
  const targets = frameParts(onMessage);
  let rest = targets.next().value;
  return (chunk) => {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + rest.length);
      rest.set(part);
      at += part.length;
      rest = rest.subarray(part.length);
      while (rest.length === 0) rest = targets.next().value;
    }
  };
}

/** Yields the bytes to fill next. */
function* frameParts(onMessage: (message: unknown) => void): Generator<Uint8Array, never> {
  for (;;) {
    const prefix = Buffer.alloc(4);
    yield prefix;
    const head = Buffer.alloc(prefix.readUInt32LE());
    yield head;
    const { message, lengths } = JSON.parse(head.toString()) as { message: unknown; lengths: number[] };
    const arrays = lengths.map((length) => new Float64Array(length));
    for (const { buffer } of arrays) yield new Uint8Array(buffer);
    onMessage(arrays.length > 0 ? withArrays(message, arrays) : message);
  }
}

function withArrays(value: unknown, arrays: readonly Float64Array[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withArrays(item, arrays));
  if ("$array" in value) return arrays[value.$array as number];
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withArrays(item, arrays)]));
}
