import { type FailureReason, ProviderFailure } from "./provider.js";

/** For all that `authorizationUrl` does, and for a document that many requests wait for. */
export const BEGIN_SECONDS = 5;
/** For all that `identify` does, however many requests that takes. */
export const FINISH_SECONDS = 10;

const REASONS: readonly [RegExp, FailureReason][] = [
  [/^(access_denied|user_cancelled_authorize|(login|consent|interaction)_required)$/, "denied"],
  [/^(server_error|temporarily_unavailable)$/, "unavailable"],
];

/** Ends the work at the deadline, and turns whatever it throws into a `ProviderFailure`. */
export async function attempt<Result>(
  seconds: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    const giveUp = (): void => reject(new ProviderFailure("unavailable", `no answer within ${seconds} s`));
    timer = setTimeout(giveUp, seconds * 1000);
  });
  try {
    return await Promise.race([work(controller.signal), deadline]);
  } catch (error) {
    throw explain(error);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}

/** For an OAuth error. Its description is left out, because some providers quote the code or the secret in it. */
export function refusalOf(error: string): ProviderFailure {
  const code = /^[a-z_]{1,40}$/i.test(error) ? error.toLowerCase() : "an unknown error";
  const reason = REASONS.find(([codes]) => codes.test(code))?.[1] ?? "invalid";
  return new ProviderFailure(reason, `the provider answered with ${code}`, code);
}

function explain(error: unknown): ProviderFailure {
  if (error instanceof ProviderFailure) return error;
  if (!(error instanceof Error)) return new ProviderFailure("invalid", "unknown reason");
  const { code, error: refusal }: Record<string, unknown> = { ...error };
  if (typeof refusal === "string") return refusalOf(refusal);
  // openid-client wraps what our `fetch` throws, and the exact words of its own checks.
  const { cause } = error;
  if (cause instanceof ProviderFailure || (cause instanceof Error && "code" in cause)) return explain(cause);
  // These libraries keep values out of their messages. Others, such as JSON.parse, do not.
  const isSafe = typeof code === "string" && /^(OAUTH_|ERR_(JW|JOSE_ALG))/.test(code);
  const status = cause instanceof Response ? `, status ${cause.status}` : "";
  const words = isSafe ? error.message + status : error.name;
  return new ProviderFailure("invalid", `the answer failed a check: ${words}`);
}
