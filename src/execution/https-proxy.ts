// Node's fetch and the AWS SDK both ignore HTTPS_PROXY, and many labs have no other way out.

import { RydkitError } from "../errors.js";
import { refuse } from "../input/refuse.js";
import { nodeModule } from "../numerics/platform.js";

type NodeModules = NonNullable<typeof nodeModule>;
type Agent = import("node:https").Agent;

const MAX_REDIRECTS = 5;

/** The tunnel could not be opened, so no byte of the request has left. */
export class ProxyError extends RydkitError {}

/** The proxy that the environment names for an https address. A browser uses its own. */
export function proxyFor(address: string): URL | undefined {
  const variable = (name: string): string =>
    globalThis.process?.env?.[name] || globalThis.process?.env?.[name.toUpperCase()] || "";
  const [url, named] = [new URL(address), variable("https_proxy")];
  if (!nodeModule || !named || url.protocol !== "https:") return undefined;
  const hosts = [url.hostname, `${url.hostname}:${url.port || 443}`].map(
    (host) => `.${host.replace(/[[\]]/g, "")}`,
  );
  const covers = (entry: string): boolean =>
    entry === "*" || hosts.some((host) => host.endsWith(`.${entry.replace(/^\*?\.|[[\]]/g, "")}`));
  if (
    variable("no_proxy")
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean)
      .some(covers)
  )
    return undefined;
  const proxy = named.includes("://") ? named : `http://${named}`;
  // The value is not shown, as it can hold a password.
  if (!(URL.canParse(proxy) && /^https?:/i.test(proxy)))
    refuse("HTTPS_PROXY must be an address that starts with http:// or https://.");
  return new URL(proxy);
}

/** Reaches each host through a CONNECT tunnel, so the proxy sees only the host's name. */
export function tunnelAgent(proxy: URL, timeoutMs: number): Agent {
  const load = nodeModule as NodeModules;
  const agent = new (load("node:https").Agent)();
  const { request } = proxy.protocol === "https:" ? load("node:https") : load("node:http");
  const { unescape: decode } = load("node:querystring");
  const login = Buffer.from(`${decode(proxy.username)}:${decode(proxy.password)}`).toString("base64");
  const createConnection = (
    options: { host: string; port: number },
    done: (error: Error | null, socket?: unknown) => void,
  ): void => {
    const path = `${options.host.includes(":") ? `[${options.host}]` : options.host}:${options.port}`;
    const headers = { host: path, ...(proxy.username && { "proxy-authorization": `Basic ${login}` }) };
    const fail = (reason: string): void =>
      done(
        new ProxyError("remote-unavailable", `The proxy ${proxy.host} gave no way to ${path} (${reason}).`),
      );
    const opening = request(proxy.origin, {
      method: "CONNECT",
      path,
      headers,
      agent: false,
      timeout: timeoutMs,
    })
      .on("timeout", () => opening.destroy(new Error(`no reply in ${timeoutMs} ms`)))
      .on("error", (error: NodeJS.ErrnoException) => fail(error.code ?? error.message))
      .on("connect", ({ statusCode }, socket) => {
        socket.setTimeout(0);
        if (statusCode === 200) return done(null, load("node:tls").connect({ ...options, socket }));
        socket.destroy();
        fail(`status ${statusCode}`);
      })
      .end();
  };
  return Object.assign(agent, { createConnection });
}

/** `fetch`, through the proxy if there is one. */
export async function fetchThroughProxy(
  url: string,
  init: RequestInit,
  timeoutMs: number,
  redirects = 0,
): Promise<Response> {
  const proxy = proxyFor(url);
  if (!proxy) return fetch(url, init);
  const load = nodeModule as NodeModules;
  const prepared = new Request(url, init);
  const body = Buffer.from(await prepared.arrayBuffer());
  const reply = await new Promise<import("node:http").IncomingMessage>((resolve, reject) => {
    const headers: Record<string, string> = {};
    prepared.headers.forEach((value, name) => {
      headers[name] = value;
    });
    const options = { method: prepared.method, headers, signal: init.signal ?? undefined };
    load("node:https")
      .request(url, { ...options, agent: tunnelAgent(proxy, timeoutMs) }, resolve)
      .on("error", (cause) =>
        reject(cause instanceof ProxyError ? cause : new Error(cause.message, { cause })),
      )
      .end(body.length > 0 ? body : undefined);
  });
  const { statusCode: status = 0, headers } = reply;
  if (init.redirect === "follow" && status >= 300 && headers.location && redirects < MAX_REDIRECTS) {
    reply.destroy();
    return fetchThroughProxy(new URL(headers.location, url).href, init, timeoutMs, redirects + 1);
  }
  const raw = load("node:stream").Readable.toWeb(reply) as ReadableStream<BufferSource>;
  const content =
    headers["content-encoding"] === "gzip" ? raw.pipeThrough(new DecompressionStream("gzip")) : raw;
  return new Response([204, 205, 304].includes(status) ? null : content, {
    status,
    headers: Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]),
  });
}
