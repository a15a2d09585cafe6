import { z } from "zod";
import { checkArgument } from "../../../input/check.js";
import { refuse } from "../../../input/refuse.js";
import type { ToBraketOptions } from "../../../sequence/braket/lower.js";
import type { BraketReport } from "../../../sequence/braket/report.js";
import type { AwsCredentials } from "./aws.js";

export interface BraketConnectionOptions extends Omit<ToBraketOptions, "limits" | "maxWaveformChange"> {
  /** The S3 bucket for results, whose name usually starts with amazon-braket-. Needed to submit. */
  readonly bucket?: string;
  /** The folder in it. Default: "rydkit". */
  readonly prefix?: string;
  /** Default: Aquila's in us-east-1. It also gives the region. */
  readonly deviceArn?: string;
  /** Default: what the AWS SDK finds in the environment and in its files. */
  readonly credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
  /** Both or neither, so that a test cannot reach AWS by leaving one out. */
  readonly endpoints?: { readonly braket: string; readonly s3: string };
  /** The largest `relativeChange` of a waveform for which shots are still bought. Default: 0.05. */
  readonly maxWaveformChange?: number;
  /** Gets each task's report before anything is sent. If it throws, nothing is. */
  readonly onReport?: (report: BraketReport, position: number) => void;
  /** How often a failed request is repeated. Default: 5. */
  readonly retries?: number;
  /** Default: 30,000. */
  readonly requestTimeoutMs?: number;
}

export type BraketSettings = ReturnType<typeof checkBraketOptions>;

export function checkBraketOptions(options: BraketConnectionOptions) {
  const share = z.union([z.number().nonnegative(), z.literal(Infinity)]).default(0.05);
  const address = z.url({ protocol: /^https?$/ });
  const schema = z.strictObject({
    bucket: z
      .string()
      .regex(/^[a-z0-9.-]{3,63}$/, "expected a bucket's name, without s3:// or a folder")
      .optional(),
    prefix: z.string().min(1).default("rydkit"),
    deviceArn: z
      .string()
      .regex(/^arn:[\w-]+:braket:[\w-]+:\d*:device\/qpu\/quera\/[\w-]+$/, "expected the ARN of a QuEra QPU")
      .default("arn:aws:braket:us-east-1::device/qpu/quera/Aquila"),
    endpoints: z.strictObject({ braket: address, s3: address }).optional(),
    phaseConvention: z.enum(["aquila", "simulator"]).default("aquila"),
    maxInteractionChange: share,
    maxWaveformChange: share,
    onReport: z
      .custom<BraketConnectionOptions["onReport"]>(
        (value) => typeof value === "function",
        "expected a function",
      )
      .optional(),
    retries: z.int().min(0).max(100).default(5),
    requestTimeoutMs: z
      .int()
      .min(1)
      .max(2 ** 31 - 1)
      .default(30_000),
  });
  const { credentials, ...others } = { ...options };
  // Checked apart, since the schema's messages show the value.
  if (
    credentials !== undefined &&
    typeof credentials !== "function" &&
    !(credentials?.accessKeyId && credentials.secretAccessKey)
  ) {
    refuse("The option credentials takes { accessKeyId, secretAccessKey } or a function that gives them.");
  }
  const checked = checkArgument(schema, others, "BraketConnection options");
  return { ...checked, credentials, region: checked.deviceArn.split(":")[3] };
}
