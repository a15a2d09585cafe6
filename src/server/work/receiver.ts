// A radio link as a job of the service. Its batch has a device type of its own, and the request as its configuration.
import { z } from "zod";
import { checkDocument } from "../../input/check.js";
import { once } from "../../input/once.js";
import { simulateLink } from "../../physics/receiver/link.js";
import { planLink } from "../../physics/receiver/link-options.js";
import { Receiver } from "../../physics/receiver/receiver.js";
import { checkServiceLimit } from "../limits.js";
import type { Task } from "./messages.js";

export const RECEIVER_DEVICE = "RYDBERG_RECEIVER";
/** So that a frame is made in a moment, on the API's own thread. */
const MAX_SYMBOLS = 2000;

export const frameSchema = once(() =>
  z.strictObject({
    zc_length: z.int().min(18).max(MAX_SYMBOLS),
    symbol_count: z.int().min(1).max(MAX_SYMBOLS),
    seed: z.int().nullish(),
    transmit_power_dbm: z.number().optional(),
    distance_m: z.number().optional(),
  }),
);

export const simulationSchema = once(() =>
  frameSchema().extend({
    seed: z.int(),
    engine: z.enum(["cpp", "cuda"]).optional(),
    gpu_index: z.int().min(0).nullish(),
    cell_length_m: z.number().positive().max(1).optional(),
    probe_fading: z.boolean().optional(),
    noise: z.boolean().optional(),
    tolerance: z.number().min(1e-6).max(0.1).optional(),
  }),
);

export type LinkRequest = Partial<z.output<ReturnType<typeof simulationSchema>>> & { readonly seed: number };

/** The default cell of 2 cm is opaque, and this one is near the most sensitive. */
const CELL_LENGTH = 0.004;

function linkOf(request: LinkRequest): Parameters<typeof planLink> {
  return [
    new Receiver({ cellLength: request.cell_length_m ?? CELL_LENGTH, probeFading: request.probe_fading }),
    {
      preambleLength: request.zc_length,
      symbolCount: request.symbol_count,
      seed: request.seed,
      transmitPowerDbm: request.transmit_power_dbm,
      distance: request.distance_m,
      noise: request.noise,
      tolerance: request.tolerance,
    },
  ];
}

/** It refuses what the job would. */
export function planRequest(request: LinkRequest): ReturnType<typeof planLink> {
  return planLink(...linkOf(request));
}

/** Gives the result file, as JSON. */
export async function executeLink({
  batch,
  limits,
  threads,
}: Task & { readonly threads: number }): Promise<string> {
  const [receiver, options] = linkOf(
    checkDocument(simulationSchema(), JSON.parse(batch.configuration ?? "{}"), "request"),
  );
  const link = await simulateLink(receiver, { ...options, threads, onWarning: () => {} });
  const text = JSON.stringify({
    mse_db: link.errorDb,
    symbol_errors: link.symbolErrors,
    seed: link.seed,
    time_s: link.times,
    tx_waveform: link.sentWaveform,
    rx_waveform: link.receivedWaveform,
    tx_symbols: link.sentSymbols,
    rx_symbols: link.constellation,
    warnings: link.warnings.map(({ message }) => message),
  });
  checkServiceLimit(Buffer.byteLength(text), limits.resultBytes, "The size of the result in bytes");
  return text;
}
