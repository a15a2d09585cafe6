import { checkOptions } from "../../../input/options.js";
import { refuse } from "../../../input/refuse.js";
import {
  callable,
  expecting,
  filledText,
  matching,
  object,
  oneOf,
  optional,
  sizeOrInfinity,
  webAddress,
  wholeBetween,
  wholeUpTo,
  withDefault,
} from "../../../input/rules.js";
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
  /** Runs the tasks in this reserved time. Default: the one that Braket's own variables name for the device. */
  readonly reservationArn?: string;
  /** For how many days a key of your own finds its job. `Infinity` searches all tasks. Default: 90. */
  readonly keyDays?: number;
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
  const share = withDefault(sizeOrInfinity, 0.05);

  const fields = {
    bucket: optional(matching(/^[a-z0-9.-]{3,63}$/, "a bucket's name, without s3:// or a folder")),
    prefix: withDefault(filledText, "rydkit"),
    deviceArn: withDefault(
      matching(/^arn:[\w-]+:braket:[\w-]+:\d*:device\/qpu\/quera\/[\w-]+$/, "the ARN of a QuEra QPU"),
      "arn:aws:braket:us-east-1::device/qpu/quera/Aquila",
    ),
    reservationArn: optional(
      matching(/^arn:[\w-]+:braket:[\w-]+:\d+:reservation\/[\w-]+$/, "the ARN of a reservation"),
    ),
    keyDays: withDefault(
      expecting<number>("a number from 1", (days) => typeof days === "number" && days >= 1),
      90,
    ),
    endpoints: optional(object({ braket: webAddress, s3: webAddress })),
    phaseConvention: withDefault(oneOf("aquila", "simulator"), "aquila"),
    maxInteractionChange: share,
    maxWaveformChange: share,
    onReport: optional(callable<BraketConnectionOptions["onReport"]>()),
    retries: withDefault(wholeBetween(0, 100), 5),
    requestTimeoutMs: withDefault(wholeUpTo(2 ** 31 - 1), 30_000),
  };
  const { credentials, ...others } = { ...options };
  // Checked apart, since the rules' messages show the value.
  if (
    credentials !== undefined &&
    typeof credentials !== "function" &&
    !(credentials?.accessKeyId && credentials.secretAccessKey)
  ) {
    refuse("The option credentials takes { accessKeyId, secretAccessKey } or a function that gives them.");
  }
  const checked = checkOptions(fields, others, "BraketConnection options");
  const env = globalThis.process?.env ?? {};
  const isReserved = env.AMZN_BRAKET_RESERVATION_DEVICE_ARN === checked.deviceArn;
  const reservationArn =
    checked.reservationArn ?? (isReserved ? env.AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN : undefined);
  return { ...checked, reservationArn, credentials, region: checked.deviceArn.split(":")[3] };
}
