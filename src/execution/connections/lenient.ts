import type { z } from "zod";

/** A part of a provider's reply that counts as missing if it cannot be read, so that it costs no other part. */
export function lenient<Schema extends z.ZodType>(schema: Schema) {
  return schema.optional().catch(undefined);
}
