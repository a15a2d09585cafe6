import { checkValue } from "../../../input/options.js";
import { refuse } from "../../../input/refuse.js";
import {
  anything,
  between,
  filledText,
  object,
  oneOf,
  optional,
  wholeBetween,
  wholeUpTo,
  withDefault,
} from "../../../input/rules.js";

/** Asked before each request. `renew` is set when the last token was refused. */
export type TokenProvider = (request: { readonly renew: boolean }) => string | Promise<string>;

/** The fields of an OAuth password login. */
export interface LoginSettings {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly realm: string;
  readonly grantType: string;
  readonly audience: string;
}

export interface PasqalCloudOptions {
  /** Default: "fr". */
  readonly region?: "fr" | "sa";
  /** Where another service with the same routes runs, such as `rydkit serve`. */
  readonly url?: string;
  /** In place of `url`, for routes that are not under /core-fast and /account. */
  readonly endpoints?: { readonly core: string; readonly account?: string };
  /** Default: PASQAL_PROJECT_ID at Pasqal, and else the account's only active project. */
  readonly projectId?: string;
  /** Default: PASQAL_TOKEN at Pasqal, and RYDKIT_TOKEN anywhere else. */
  readonly token?: string | TokenProvider;
  /** Default at Pasqal: PASQAL_USERNAME. */
  readonly username?: string;
  /** Default at Pasqal: PASQAL_PASSWORD. */
  readonly password?: string;
  /** Changes to the region's login. Anywhere but at Pasqal, a password needs `tokenUrl`. */
  readonly login?: Partial<LoginSettings>;
  /** For one request. Default: 30 000. */
  readonly requestTimeoutMs?: number;
  /** How often a request that is safe to repeat is repeated. Default: 6. */
  readonly retries?: number;
  /** The first wait between tries, which then doubles. Default: 500. */
  readonly retryDelayMs?: number;
}

export interface Patience {
  readonly requestTimeoutMs: number;
  readonly retries: number;
  readonly retryDelayMs: number;
}

export type Credentials =
  | { readonly token: string | TokenProvider }
  | { readonly username: string; readonly password: string; readonly login: LoginSettings }
  | { readonly remedy: string };

export interface Settings {
  readonly core: string;
  readonly account: string | undefined;
  readonly isPasqal: boolean;
  readonly projectId: string | undefined;
  readonly credentials: Credentials;
  readonly patience: Patience;
}

const AUDIENCE = "https://apis.pasqal.cloud/account/api/v1";
const REGIONS = {
  fr: {
    url: "https://apis.pasqal.cloud",
    login: {
      tokenUrl: "https://pasqal.eu.auth0.com/oauth/token",
      clientId: "PeZvo7Atx7IVv3iel59asJSb4Ig7vuSB",
      realm: "pcs-users",
      grantType: "http://auth0.com/oauth/grant-type/password-realm",
      audience: AUDIENCE,
    },
  },
  sa: {
    url: "https://apis.sa.pasqal.cloud",
    login: {
      tokenUrl: "https://auth.sa.pasqal.cloud/realms/pasqal-cloud/protocol/openid-connect/token",
      clientId: "cloud-sdk",
      realm: "pasqal-cloud",
      grantType: "password",
      audience: AUDIENCE,
    },
  },
};

function optionsRule() {
  const name = optional(filledText);
  // Secrets, and addresses that may hold one, are checked apart: these messages show the value.
  const hidden = optional(anything);
  return object({
    region: optional(oneOf("fr", "sa")),
    url: hidden,
    endpoints: optional(object({ core: anything, account: hidden })),
    projectId: name,
    token: hidden,
    username: name,
    password: hidden,
    login: optional(
      object({ tokenUrl: hidden, clientId: name, realm: name, grantType: name, audience: name }),
    ),
    requestTimeoutMs: withDefault(wholeUpTo(3_600_000), 30_000),
    retries: withDefault(wholeBetween(0, 100), 6),
    retryDelayMs: withDefault(between(0, 60_000), 500),
  });
}

export function resolveSettings(options: PasqalCloudOptions): Settings {
  if (typeof options !== "object") refuse("PasqalCloud takes an object of options.");
  const { requestTimeoutMs, retries, retryDelayMs } = checkValue(
    optionsRule(),
    options,
    "PasqalCloud options",
  );
  const { region = "fr", url, endpoints } = options;
  // An address that is present but undefined, as from an unset variable, must not fall back to Pasqal.
  const places = (["region", "url", "endpoints"] as const).filter((place) => options[place] !== undefined);
  if (places.length > 1) refuse(`Give only one of ${places.join(" and ")}.`);
  if (places.length === 0 && ("url" in options || "endpoints" in options)) {
    refuse("The option url or endpoints is undefined. Set it, or leave it out to reach Pasqal.");
  }
  const base = address(url ?? REGIONS[region].url, "url").replace(/\/core-fast$/, "");
  const core = endpoints ? address(endpoints.core, "endpoints.core") : `${base}/core-fast`;
  const account = endpoints
    ? endpoints.account && address(endpoints.account, "endpoints.account")
    : `${base}/account`;
  const pasqal = Object.values(REGIONS).find((known) => known.url === new URL(core).origin);
  return {
    core,
    account,
    isPasqal: pasqal !== undefined,
    projectId: options.projectId ?? (pasqal && environment("PASQAL_PROJECT_ID")),
    credentials: credentialsOf(options, pasqal?.login),
    patience: { requestTimeoutMs, retries, retryDelayMs },
  };
}

/** Pasqal's variables go only to Pasqal, and RYDKIT_TOKEN never does. */
function credentialsOf(options: PasqalCloudOptions, pasqalLogin: LoginSettings | undefined): Credentials {
  const wantsLogin = options.username !== undefined || options.password !== undefined;
  if (wantsLogin && options.token !== undefined) refuse("Give a token or a username, but not both.");
  const token = wantsLogin
    ? undefined
    : (options.token ?? environment(pasqalLogin ? "PASQAL_TOKEN" : "RYDKIT_TOKEN"));
  if (typeof token === "string" || typeof token === "function") return { token };
  if (token !== undefined) refuse("A token is a text, or a function that gives one.");
  const username = options.username ?? (pasqalLogin && environment("PASQAL_USERNAME"));
  const password = options.password ?? (pasqalLogin && environment("PASQAL_PASSWORD"));
  if (username === undefined && password === undefined) {
    return {
      remedy: `Set ${pasqalLogin ? "PASQAL_USERNAME and PASQAL_PASSWORD, or PASQAL_TOKEN" : "RYDKIT_TOKEN"}.`,
    };
  }
  if (!username || typeof password !== "string") refuse("A login needs a username and a password, as texts.");
  const given = options.login?.tokenUrl ?? pasqalLogin?.tokenUrl;
  if (given === undefined) refuse("A password for a service other than Pasqal's needs login.tokenUrl.");
  const tokenUrl = address(given, "login.tokenUrl");
  if (!/^(https:|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:|\/|$))/.test(tokenUrl)) {
    refuse("A password travels only over https, or to this machine.");
  }
  const changes = Object.entries(options.login ?? {}).filter(([, value]) => value !== undefined);
  return {
    username,
    password,
    login: { ...(pasqalLogin ?? REGIONS.fr.login), ...Object.fromEntries(changes), tokenUrl },
  };
}

function address(value: unknown, option: string): string {
  const url = URL.canParse(value as string) ? new URL(value as string) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) refuse(`The ${option} must start with http:// or https://.`);
  if (url.username || url.password || url.search || url.hash) {
    refuse(`The ${option} cannot hold a user, a password, a query or a fragment.`);
  }
  return `${url.origin}${url.pathname.replace(/\/+$/, "")}`;
}

function environment(name: string): string | undefined {
  return globalThis.process?.env?.[name] || undefined;
}
