import { createHmac, type KeyObject } from "node:crypto";
import dns, { type LookupAddress } from "node:dns";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";

/** For all of an attempt: the name, the connection and the whole response. */
export const ATTEMPT_TIMEOUT_MS = 15_000;
/** We read a body only so that its connection can be used again. */
const MAX_RESPONSE_BYTES = 64 * 1024;
/** Less than the 5 seconds after which common servers close an idle connection. */
const IDLE_CONNECTION_MS = 4000;

export interface Failure {
  /** Such as "HTTP 500", "TIMEOUT" or "ECONNREFUSED". It holds nothing of the URL or of the response's body. */
  reason: string;
  retryAfterSeconds?: number;
}

/** Posts to one URL as Standard Webhooks specifies. Unlike `fetch`, `node:http` takes a URL with a password. */
export class Endpoint {
  private readonly client: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(
    private readonly url: string,
    private readonly secrets: readonly KeyObject[],
  ) {
    this.client = url.startsWith("https:") ? https : http;
    this.agent = new this.client.Agent({
      keepAlive: true,
      timeout: IDLE_CONNECTION_MS,
      lookup: sharedLookup(),
    });
  }

  /** Undefined if the receiver took it. The status alone decides, and a redirect is a failure. */
  post(id: string, body: string): Promise<Failure | undefined> {
    const timestamp = Math.floor(Date.now() / 1000);
    const sign = (secret: KeyObject): string =>
      `v1,${createHmac("sha256", secret).update(`${id}.${timestamp}.${body}`).digest("base64")}`;
    const headers = {
      "content-type": "application/json",
      "user-agent": "Kagiban",
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": this.secrets.map(sign).join(" "),
    };
    return new Promise((resolve) => {
      let answer: IncomingMessage | undefined;
      let reason: string | undefined;
      const request = this.client.request(this.url, { method: "POST", headers, agent: this.agent });
      const timer = setTimeout(() => {
        reason = "TIMEOUT";
        request.destroy();
      }, ATTEMPT_TIMEOUT_MS);
      request.on("response", (response) => {
        answer = response;
        let bytes = 0;
        response.on("data", (chunk: Buffer) => {
          bytes += chunk.length;
          if (bytes > MAX_RESPONSE_BYTES) request.destroy();
        });
      });
      request.on("error", (error: NodeJS.ErrnoException) => {
        reason ??= error.code;
      });
      request.on("close", () => {
        clearTimeout(timer);
        resolve(answer ? failureOf(answer) : { reason: reason ?? "NO_RESPONSE" });
      });
      request.end(body);
    });
  }

  /** Breaks off the attempts that are under way. */
  close(): void {
    this.agent.destroy();
  }
}

function failureOf({ statusCode = 0, headers }: IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  const retryAfter = headers["retry-after"] ?? "";
  const seconds = /^\d+$/.test(retryAfter)
    ? Number(retryAfter)
    : (Date.parse(retryAfter) - Date.now()) / 1000;
  return { reason: `HTTP ${statusCode}`, retryAfterSeconds: seconds || undefined };
}

/**
 * A lookup holds one of the few threads that also hash passwords and look up the mail server. So connections
 * share the lookup that is under way, and a name server that hangs takes one thread.
 */
function sharedLookup(): LookupFunction {
  let pending: Promise<LookupAddress[]> | undefined;
  return (hostname, options, done) => {
    pending ??= dns.promises.lookup(hostname, { ...options, all: true }).finally(() => {
      pending = undefined;
    });
    pending.then(
      (all) => (options.all ? done(null, all) : done(null, all[0]?.address ?? "", all[0]?.family)),
      (error: NodeJS.ErrnoException) => done(error, ""),
    );
  };
}
