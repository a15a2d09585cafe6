import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { availableParallelism } from "node:os";
import { getRequestListener } from "@hono/node-server";
import { availableDefaultDevices } from "../devices/built-in.js";
import { Device } from "../devices/device.js";
import { RydkitError } from "../errors.js";
import { checkValue } from "../input/options.js";
import {
  filledText,
  instanceOf,
  list,
  object,
  openObject,
  optional,
  prepared,
  text,
  webAddress,
  wholeBetween,
  withDefault,
} from "../input/rules.js";
import { createApp } from "./api/app.js";
import { ResultLinks } from "./api/result-links.js";
import { connect } from "./cluster/redis.js";
import { RedisRunner } from "./cluster/redis-runner.js";
import { startWorker, type WorkOptions, workOptionsShape } from "./cluster/worker.js";
import { resolveLimits, type ServiceLimits } from "./limits.js";
import { logTo, messageOf } from "./log.js";
import { Database } from "./store/database.js";
import { Store } from "./store/store.js";
import { ownToken, Tokens } from "./tokens.js";
import { waitAtMost } from "./waiting.js";
import { Dispatcher } from "./work/dispatcher.js";
import { LocalRunner } from "./work/local-runner.js";
import { ProcessPool } from "./work/process-pool.js";

const DEFAULT_PORT = 8484;
/** Two, so that one slow submission does not hold up the next. */
const CHECKERS = 2;
const REQUEST_MS = 120_000;
/** Longer than clients keep an idle connection, or a submission could be sent on one that is just closing. */
const KEEP_ALIVE_MS = 75_000;

export interface ServiceOptions extends WorkOptions {
  /** Default: 127.0.0.1, which only this machine reaches. */
  readonly host?: string;
  /** 0 takes a free one. Default: 8484. */
  readonly port?: number;
  /** The folder of the database, made if missing. Default: none, so jobs last only as long as the service. */
  readonly data?: string;
  /** Each token sees only its own jobs. Default: one that the service makes, and keeps in `data`. */
  readonly tokens?: readonly string[];
  /** Sends jobs to the workers of this Redis, as in `redis://HOST:6379`. */
  readonly redis?: string;
  /** The address in result links, for a service behind a proxy. Default: the one that the request came to. */
  readonly publicUrl?: string;
  /** What the service lists under their names. Default: the built-in devices that are not virtual. */
  readonly devices?: readonly Device[];
  readonly limits?: Partial<ServiceLimits>;
}

/** What `startService` gives, once it is listening. */
export interface Service {
  /** As in `http://127.0.0.1:8484`. */
  readonly url: string;
  /** What Pasqal's clients must be given. For a password login, the password is a token. */
  readonly endpoints: { readonly core: string; readonly account: string; readonly token: string };
  /** The first of the accepted tokens. */
  readonly token: string;
  /** @internal Each method and path that it answers, for the report of the API. */
  readonly routes: readonly string[];
  /** Answers the requests at hand, gives running jobs `graceSeconds`, and stops. No job is lost. */
  close(): Promise<void>;
}

/** Offers rydkit's emulators over Pasqal Cloud's REST API. */
export async function startService(options: ServiceOptions = {}): Promise<Service> {
  const settings = checkValue(optionsRule(), options, "service options");
  const { host, redis, threads, graceSeconds, workers = redis ? 0 : availableParallelism() } = settings;
  const limits = resolveLimits(settings.limits);
  const log = logTo(settings.log);

  const cleanups: (() => unknown)[] = [];
  const cleanUp = async (): Promise<void> => {
    for (const cleanup of cleanups.toReversed()) await cleanup();
  };
  try {
    const database = new Database(settings.data);
    cleanups.push(() => database.close());
    const store = new Store(database);
    const accepted = settings.tokens ?? [ownToken(settings.data)];
    const tokens = new Tokens(accepted, !/^(localhost|::1|127(\.\d+){3})$/i.test(host));
    if (redis && workers > 0) {
      const worker = await startWorker({ redis, workers, threads, graceSeconds: 0, log: settings.log });
      cleanups.push(() => worker.close());
    }
    const runner = redis
      ? await RedisRunner.start(await connect(redis, log))
      : new LocalRunner(workers, threads);
    const dispatcher = new Dispatcher(store, runner, limits, log);
    const checkers = new ProcessPool(CHECKERS);
    cleanups.push(() => Promise.all([checkers.close(), dispatcher.close(graceSeconds)]));

    const app = createApp({
      store,
      dispatcher,
      checkers,
      tokens,
      links: new ResultLinks(store.linkKey(), limits.linkSeconds),
      limits,
      devices: settings.devices ?? availableDefaultDevices().filter((device) => !device.isVirtual),
      publicUrl: settings.publicUrl?.replace(/\/+$/, ""),
      log,
    });
    const server = createServer(
      { requestTimeout: REQUEST_MS, keepAliveTimeout: KEEP_ALIVE_MS },
      getRequestListener(app.fetch, { overrideGlobalObjects: false }),
    );
    const url = await listen(server, host, settings.port);
    cleanups.push(() => stopListening(server, limits.checkSeconds));
    log("info", "service-started", { url, workers });

    let closing: Promise<void> | undefined;
    return {
      url,
      endpoints: { core: `${url}/core-fast`, account: `${url}/account`, token: `${url}/oauth/token` },
      token: accepted[0],
      routes: app.routes
        .filter(({ method }) => method !== "ALL")
        .map(({ method, path }) => `${method} ${path}`),
      close: () => (closing ??= cleanUp().then(() => log("info", "service-stopped"))),
    };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}

function optionsRule() {
  return object({
    host: withDefault(filledText, "127.0.0.1"),
    port: withDefault(wholeBetween(0, 65_535), DEFAULT_PORT),
    data: optional(filledText),
    // The message about a lone string would show it.
    tokens: optional(prepared((value) => (typeof value === "string" ? [value] : value), list(text, 1))),
    redis: optional(filledText),
    publicUrl: optional(webAddress),
    devices: optional(list(instanceOf(Device, "a Device"))),
    limits: optional(openObject({})),
    ...workOptionsShape(0),
  });
}

async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, host, resolve));
  } catch (cause) {
    const isTaken = (cause as NodeJS.ErrnoException).code === "EADDRINUSE";
    const message = `Cannot listen on ${host}, port ${port}: ${isTaken ? "the port is in use" : messageOf(cause)}.`;
    throw new RydkitError("invalid-argument", message, { host, port }, { cause });
  }
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

async function stopListening(server: Server, graceSeconds: number): Promise<void> {
  // A connection that is kept alive turns idle only once its answer has gone out.
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  await waitAtMost(graceSeconds, new Promise((resolve) => server.close(resolve)));
  clearInterval(sweep);
  server.closeAllConnections();
}
