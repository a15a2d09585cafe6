import { RydkitError } from "../../../errors.js";
import { importAtRunTime, missingPackage } from "../../../input/optional-package.js";
import { proxyFor, tunnelAgent } from "../../https-proxy.js";

/** The keys that sign requests to AWS. Only temporary ones have a `sessionToken`. */
export interface AwsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface AwsSettings {
  readonly region: string;
  readonly credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
  readonly endpoints?: { readonly braket: string; readonly s3: string };
  readonly retries: number;
  readonly requestTimeoutMs: number;
}

/** What the SDK adds to its errors. */
interface AwsError extends Error {
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number };
}

export type Aws = Awaited<ReturnType<typeof loadAws>>;

/** The SDK is an optional peer, so it is loaded by the first call that needs it. */
export async function loadAws({ region, credentials, endpoints, retries, requestTimeoutMs }: AwsSettings) {
  // A bundler takes the SDK in if it is there, and is content without it because of the catch.
  const load =
    <Sdk>(name: string) =>
    (): Promise<Sdk> =>
      importAtRunTime(name);
  const [braketSdk, s3Sdk] = await Promise.all([
    import("@aws-sdk/client-braket").catch(
      load<typeof import("@aws-sdk/client-braket")>("@aws-sdk/client-braket"),
    ),
    import("@aws-sdk/client-s3").catch(load<typeof import("@aws-sdk/client-s3")>("@aws-sdk/client-s3")),
  ]).catch((cause) =>
    Promise.reject(
      missingPackage(
        "BraketConnection needs the AWS SDK:",
        "@aws-sdk/client-braket @aws-sdk/client-s3",
        cause,
      ),
    ),
  );
  const shared = {
    region,
    // The SDK writes to the object that it is given.
    credentials: typeof credentials === "object" ? { ...credentials } : credentials,
    maxAttempts: retries + 1,
  };
  const handler = (service: "braket" | "s3") => {
    const proxy = proxyFor(endpoints?.[service] ?? `https://${service}.${region}.amazonaws.com`);
    const httpsAgent = proxy && tunnelAgent(proxy, requestTimeoutMs);
    return { requestHandler: { requestTimeout: requestTimeoutMs, throwOnRequestTimeout: true, httpsAgent } };
  };
  return {
    braket: new braketSdk.Braket({ ...shared, ...handler("braket"), endpoint: endpoints?.braket }),
    s3: new s3Sdk.S3({
      ...shared,
      ...handler("s3"),
      endpoint: endpoints?.s3,
      forcePathStyle: endpoints !== undefined,
    }),
  };
}

/** The SDK's error as ours. `action` completes "Could not …". Its reply is left out, as it can echo a signature. */
export function awsFailure(error: unknown, action: string): RydkitError {
  if (error instanceof RydkitError) return error;
  const { name, message, $metadata } = error as AwsError;
  const status = $metadata?.httpStatusCode ?? 0;
  const text = `Could not ${action}: ${String(message).split("\n")[0]} (${name})`;
  const data = { awsError: name, ...(status > 0 && { status }) };
  if (name === "CredentialsProviderError" || status === 401 || status === 403) {
    return new RydkitError("unauthorized", text, data);
  }
  if (name === "ResourceNotFoundException") return new RydkitError("not-found", text, data);
  const isRefusal = status >= 400 && status < 500 && ![404, 408, 429].includes(status);
  return new RydkitError(isRefusal ? "remote-refused" : "remote-unavailable", text, data);
}

/** Whether a write surely had no effect. After a retry, an earlier attempt may have had one. */
export function wasRefused(error: unknown): boolean {
  const { httpStatusCode: status = 0, attempts = 1 } = (error as AwsError).$metadata ?? {};
  return attempts === 1 && status >= 400 && status < 500 && status !== 408;
}
