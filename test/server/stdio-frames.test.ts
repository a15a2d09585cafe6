import fc from "fast-check";
import { expect, test } from "vitest";
import { frameReader, writeFrame } from "../../src/server/stdio/frames.js";

const message = fc.record({
  text: fc.string({ unit: "grapheme" }),
  arrays: fc.array(fc.record({ data: fc.float64Array({ maxLength: 5 }) }), { maxLength: 3 }),
});

test("frames come back whole, however the stream is cut", () => {
  const property = fc.property(fc.array(message), fc.integer({ min: 1, max: 200 }), (messages, size) => {
    const bytes = Buffer.concat(messages.flatMap(writeFrame));
    const read = [];
    const take = frameReader((one) => read.push(one));
    for (let at = 0; at < bytes.length; at += size) take(bytes.subarray(at, at + size));
    expect(read).toEqual(messages);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
