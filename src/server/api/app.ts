import { Hono } from "hono";
import { RydkitError } from "../../errors.js";
import { BodyTooLargeError } from "../body.js";
import { batchRoutes } from "./batches.js";
import type { Api, ApiContext, Parts } from "./context.js";
import { ApiError, refusal, success } from "./envelope.js";
import { jobRoutes } from "./jobs.js";
import { RateLimit } from "./rate-limit.js";
import { readBody, SMALL_BODY_BYTES } from "./read-body.js";
import { receiverRoutes } from "./receiver.js";
import { submissionRoutes } from "./submissions.js";

const CORE = "/core-fast/api";
const DEFAULT_PROJECT = "default";
const LOGIN_SECONDS = 3600;
const MAX_LOGGED_PATH = 200;

/** Pasqal Cloud's REST API. */
export function createApp(parts: Parts): Hono<Api> {
  const { store, dispatcher, tokens, links, limits, log } = parts;
  const rate = new RateLimit(limits.requestsPerSecond);
  const specs = parts.devices.map((device) => ({ device_type: device.name, specs: JSON.stringify(device) }));
  const app = new Hono<Api>();

  app.use(async (context, next) => {
    const start = performance.now();
    await next();
    const { method, path } = context.req;
    const ms = Math.round(performance.now() - start);
    log("info", "request", {
      method,
      path: path.slice(0, MAX_LOGGED_PATH),
      status: context.res.status,
      ms,
      user: context.var.owner,
    });
  });
  app.use((context, next) => {
    context.header("Cache-Control", "no-store");
    context.header("X-Content-Type-Options", "nosniff");
    const owner = tokens.ownerOf(/^Bearer +(\S+)$/i.exec(context.req.header("Authorization") ?? "")?.[1]);
    if (owner) context.set("owner", owner);
    rate.take(owner ?? context.env.incoming.socket.remoteAddress ?? "");
    return next();
  });

  app.get("/health", (context) => {
    const [fault, { workers }] = [store.writeFault(), dispatcher];
    if (fault === undefined) return context.json({ status: "ok", workers });
    return context.json({ status: "error", workers, message: `Jobs cannot be stored: ${fault}.` }, 503);
  });
  app.get(`${CORE}/v1/devices/public-specs`, (context) => success(context, specs));
  app.get("/results/:id", (context) => {
    const id = context.req.param("id");
    links.check(id, context.req.query("expires"), context.req.query("signature"));
    const file = store.document(id, "result");
    return file === null
      ? context.notFound()
      : context.body(file, 200, { "Content-Type": "application/json" });
  });
  // For clients that only know how to log in: the password is the token.
  app.post("/oauth/token", async (context) => {
    const { bytes } = await readBody(context, SMALL_BODY_BYTES);
    const token = new URLSearchParams(new TextDecoder().decode(bytes)).get("password") ?? undefined;
    if (tokens.ownerOf(token))
      return context.json({ access_token: token, token_type: "Bearer", expires_in: LOGIN_SECONDS });
    return context.json(
      { error: "invalid_grant", error_description: "The password must be one of this service's tokens." },
      403,
    );
  });

  // Whatever is added below this line needs a token.
  app.use((context, next) => {
    if (context.var.owner) return next();
    throw new ApiError(
      401,
      "unauthorized",
      'Send one of this service\'s tokens as "Authorization: Bearer TOKEN".',
    );
  });
  app.get(`${CORE}/v1/devices/specs`, (context) =>
    success(context, Object.fromEntries(specs.map((entry) => [entry.device_type, entry.specs]))),
  );
  app.get("/account/api/v1/projects", (context) => {
    const ids = new Set([DEFAULT_PROJECT, ...store.projects(context.var.owner)]);
    return success(
      context,
      Array.from(ids, (id) => ({ id, name: id, status: "ACTIVE" })),
    );
  });
  for (const routes of [submissionRoutes, batchRoutes, jobRoutes]) app.route(CORE, routes(parts));
  app.route("/api", receiverRoutes(parts));

  app.notFound((context) =>
    refusal(context, new ApiError(404, "not-found", `There is no such ${context.req.method} route.`)),
  );
  app.onError((error, context: ApiContext) => {
    if (error instanceof ApiError) return refusal(context, error);
    if (error instanceof RydkitError) {
      return refusal(
        context,
        new ApiError(error instanceof BodyTooLargeError ? 413 : 422, error.code, error.message),
      );
    }
    log("error", "request-failed", { error: error.stack });
    return refusal(context, new ApiError(500, "internal", "The service failed; its log says why."));
  });
  return app;
}
