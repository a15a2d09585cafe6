import { type ErrorCode, RydkitError, throwIfCancelled } from "../../../errors.js";
import { fetchThroughProxy, ProxyError } from "../../https-proxy.js";
import { pause } from "../../pause.js";
import { explanationText } from "./replies.js";
import type { Patience } from "./settings.js";

const MAX_REPLY_BYTES = 2 ** 28;
const MAX_BACKOFF_MS = 30_000;
const MAX_RETRY_AFTER_MS = 300_000;
const MAX_SHOWN_CHARACTERS = 600;
/** With these, no byte of the request has left. */
const NEVER_CONNECTED = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];

/** One try of a request that failed. */
export class RequestError extends RydkitError {
  /** Whether another try may succeed. */
  readonly isPassing: boolean;
  /** Whether the server may have acted on it. */
  readonly isAmbiguous: boolean;
  readonly retryAfterMs: number;

  constructor(
    code: ErrorCode,
    message: string,
    facts: { status?: number; isPassing?: boolean; isAmbiguous?: boolean; retryAfterMs?: number },
  ) {
    super(code, message, facts.status === undefined ? {} : { status: facts.status });
    this.isPassing = facts.isPassing ?? false;
    this.isAmbiguous = facts.isAmbiguous ?? false;
    this.retryAfterMs = facts.retryAfterMs ?? 0;
  }
}

export interface Exchange<Reply> {
  readonly url: string;
  readonly init: RequestInit;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  /** Takes the parsed JSON, and throws if it has another shape. */
  readonly read: (json: unknown) => Reply;
  /** Struck from whatever the server says. */
  readonly secrets: readonly string[];
}

/** One try. Errors name only the origin, since a link's path and query can be secret. */
export async function exchange<Reply>(request: Exchange<Reply>): Promise<Reply> {
  const { url, init, timeoutMs, signal, read, secrets } = request;
  const { origin } = new URL(url);
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  throwIfCancelled(signal);
  signal?.addEventListener("abort", abort);
  const timer = setTimeout(abort, timeoutMs);
  let response: Response;
  let text: string;
  try {
    // A redirect would carry the token or the password elsewhere.
    response = await fetchThroughProxy(
      url,
      { redirect: "manual", ...init, signal: controller.signal },
      timeoutMs,
    );
    text = await limitedText(response, origin);
  } catch (error) {
    throwIfCancelled(signal);
    if (error instanceof ProxyError) throw new RequestError(error.code, error.message, { isPassing: true });
    if (error instanceof RydkitError) throw error;
    const code = String((error as { cause?: { code?: unknown } }).cause?.code ?? "no connection");
    const reason = controller.signal.aborted ? `no reply in ${timeoutMs} ms` : code;
    const facts = { isPassing: true, isAmbiguous: !NEVER_CONNECTED.includes(code) };
    throw new RequestError("remote-unavailable", `Cannot reach ${origin} (${reason}).`, facts);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
  if (!response.ok) throw refusal(origin, response, explanation(text, secrets));
  try {
    return read(JSON.parse(text));
  } catch {
    const message = `${origin} sent a reply that does not follow Pasqal Cloud's API.`;
    throw new RequestError("remote-unavailable", message, { isPassing: true, isAmbiguous: true });
  }
}

/** Repeats `attempt` with growing waits for as long as it fails in a way that `mayRepeat` allows. */
export async function withRetries<Reply>(
  { retries, retryDelayMs }: Patience,
  signal: AbortSignal | undefined,
  attempt: () => Promise<Reply>,
  mayRepeat: (error: RequestError) => boolean = () => true,
): Promise<Reply> {
  for (let tries = 0; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof RequestError && error.isPassing && mayRepeat(error))) throw error;
      if (tries >= retries || error.retryAfterMs > MAX_RETRY_AFTER_MS) throw error;
      // The jitter keeps clients that failed together from returning together.
      const backoff = Math.min(MAX_BACKOFF_MS, retryDelayMs * 2 ** tries) * (0.75 + Math.random() / 2);
      await pause(Math.max(backoff, error.retryAfterMs), signal);
    }
  }
}

async function limitedText(response: Response, origin: string): Promise<string> {
  const reader = response.body?.getReader();
  const decoder = new TextDecoder();
  let text = "";
  for (let bytes = 0; reader; ) {
    const { done, value } = await reader.read();
    if (done) break;
    bytes += value.length;
    if (bytes > MAX_REPLY_BYTES) {
      await reader.cancel();
      const message = `${origin} sent a reply over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MiB.`;
      throw new RequestError("limit-exceeded", message, { isAmbiguous: true });
    }
    text += decoder.decode(value, { stream: true });
  }
  return text + decoder.decode();
}

function refusal(origin: string, { status, headers }: Response, said: string): RequestError {
  const retryAfterMs = parseRetryAfter(headers.get("retry-after"));
  const wait =
    retryAfterMs > MAX_RETRY_AFTER_MS ? ` It asks to wait ${Math.ceil(retryAfterMs / 1000)} s.` : "";
  const message = `${origin} answered with status ${status}${said ? `: ${said}` : "."}${wait}`;
  if (status < 400) {
    const redirect = `${origin} redirects elsewhere, and credentials do not follow. Give the final address.`;
    return new RequestError("remote-unavailable", redirect, { status, isAmbiguous: true });
  }
  if (status === 401 || status === 403) return new RequestError("unauthorized", message, { status });
  if (status === 404) return new RequestError("not-found", message, { status });
  const isAmbiguous = status >= 500 || status === 408;
  const isPassing = isAmbiguous || status === 425 || status === 429;
  const code = isPassing ? "remote-unavailable" : "remote-refused";
  return new RequestError(code, message, { status, isPassing, isAmbiguous, retryAfterMs });
}

/** The header holds seconds or a date. */
function parseRetryAfter(header: string | null): number {
  if (header === null) return 0;
  const wait = /^[\d.]+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return Math.max(0, wait || 0);
}

function explanation(text: string, secrets: readonly string[]): string {
  let said: string;
  try {
    const reply = JSON.parse(text);
    const parts = [
      reply.data?.description,
      reply.detail,
      reply.error_description,
      reply.message,
      reply.error,
    ];
    said = parts.map(explanationText).find(Boolean) ?? "";
  } catch {
    return "";
  }
  if (said === "") return "";
  const forms = secrets.flatMap((secret) => [
    secret,
    JSON.stringify(secret).slice(1, -1),
    new URLSearchParams({ "": secret }).toString().slice(1),
  ]);
  const clean = forms.filter(Boolean).reduce((line, secret) => line.replaceAll(secret, "[secret]"), said);
  return clean.slice(0, MAX_SHOWN_CHARACTERS).replace(/(?<![.?!])$/, ".");
}
