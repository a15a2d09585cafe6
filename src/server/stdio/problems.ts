import { deviceByName } from "../../devices/built-in.js";
import { Device } from "../../devices/device.js";
import { Results } from "../../emulators/results/results.js";
import { readGraph } from "../../graphs/files/read.js";
import type { AsyncOptions } from "../../input/options.js";
import { decode } from "../../solvers/decode.js";
import { encode } from "../../solvers/encode.js";
import type { ProblemKind } from "../../solvers/statement.js";

interface EncodeRequest {
  readonly kind: ProblemKind;
  /** A matrix's rows, or NetworkX's node-link JSON. */
  readonly problem: Float64Array[] | string;
  /** A built-in name, or Pulser's document. */
  readonly device?: string | object;
  readonly options: object;
}

export async function encodeProblem(request: EncodeRequest, { onProgress }: AsyncOptions): Promise<object> {
  const { kind, problem, device: named, options } = request;
  const file = typeof problem === "string" ? readGraph(problem, { format: "node-link" }) : undefined;
  const device = typeof named === "string" ? deviceByName(named) : named && Device.fromJSON(named);
  const encoding = await encode(kind, file?.graph ?? (problem as Float64Array[]), {
    ...options,
    device,
    onProgress,
  });
  return {
    encoding,
    warnings: [...(file?.warnings ?? []).map(({ message }) => message), ...encoding.warnings],
  };
}

export function decodeShots(
  request: { readonly encoding: object; readonly counts: Record<string, number>; readonly atoms?: string[] },
  options: AsyncOptions,
): Promise<object> {
  const { encoding, counts, atoms } = request;
  return decode(encoding, atoms ? Results.fromCounts(counts, { atoms }) : counts, options);
}
