import { type Command, InvalidArgumentError, Option } from "commander";
import type { RemoteConnection } from "../execution/connection.js";
import { BRAKET_OPTIONS, type BraketFlags, noteChanges } from "./braket-options.js";
import type { Context } from "./context.js";
import { refuseStray } from "./usage.js";

export type Remote =
  | { readonly provider: "pasqal"; readonly region: "fr" | "sa" }
  | { readonly provider: "service"; readonly url: string }
  | { readonly provider: "braket"; readonly url?: string };

export interface ConnectionFlags extends BraketFlags {
  readonly remote?: Remote;
  readonly project?: string;
  readonly bucket?: string;
  readonly reservation?: string;
}

export type Connection = RemoteConnection &
  Required<Pick<RemoteConnection, "listJobs">> & { readonly isPasqal?: boolean };

const NAMED = new Map<string, Remote>([
  ["pasqal", { provider: "pasqal", region: "fr" }],
  ["pasqal-sa", { provider: "pasqal", region: "sa" }],
  ["braket", { provider: "braket" }],
]);

/** Secrets have no options, since a command line is visible to every user of the machine. */
export function addConnectionOptions(command: Command, need: "required" | "optional" = "optional"): Command {
  const where =
    "the URL of a rydkit service (token in RYDKIT_TOKEN); pasqal or pasqal-sa " +
    "(PASQAL_USERNAME and PASQAL_PASSWORD, or PASQAL_TOKEN); or braket (your AWS credentials)";
  return command
    .addOption(
      new Option("--remote <where>", where).argParser(parseRemote).makeOptionMandatory(need === "required"),
    )
    .option("--project <id>", "the remote project (default: PASQAL_PROJECT_ID, or the only one)")
    .hook("preAction", () => {
      const { remote } = command.opts<ConnectionFlags>();
      if (!remote) refuseStray(command, ["project", "qpu", "emulator", "key", "detach"], "needs '--remote'");
      if (remote?.provider === "braket") refuseStray(command, ["project"], "does not apply to Braket");
      else refuseStray(command, ["bucket", "reservation", ...BRAKET_OPTIONS], "needs '--remote braket'");
    });
}

function parseRemote(text: string): Remote {
  const named = NAMED.get(text.toLowerCase());
  if (named) return named;
  const [, braket, url] = /^(braket\+)?(https?:\/\/.+)$/is.exec(text) ?? [];
  if (url !== undefined) return { provider: braket ? "braket" : "service", url };
  throw new InvalidArgumentError(
    `Expected ${[...NAMED.keys()].join(", ")}, or a URL that starts with http:// or https://.`,
  );
}

const connections = new WeakMap<ConnectionFlags, Connection>();

/** One connection for a command's flags, so that it logs in once. */
export async function connect(context: Context, flags: ConnectionFlags): Promise<Connection> {
  const connection = connections.get(flags) ?? (await open(context, flags));
  connections.set(flags, connection);
  return connection;
}

async function open(context: Context, flags: ConnectionFlags): Promise<Connection> {
  const { project: projectId, bucket, maxInteractionChange, maxWaveformChange } = flags;
  const remote = flags.remote as Remote;
  if (remote.provider === "braket") {
    const { BraketConnection } = await import("../execution/connections/braket/connection.js");
    return new BraketConnection({
      ...{ bucket, maxInteractionChange, maxWaveformChange },
      reservationArn: flags.reservation,
      endpoints: remote.url === undefined ? undefined : { braket: remote.url, s3: remote.url },
      onReport: (report) => noteChanges(context, report),
    });
  }
  const { PasqalCloud } = await import("../execution/connections/pasqal/cloud.js");
  const { provider: _, ...place } = remote;
  return new PasqalCloud({ ...place, projectId });
}
