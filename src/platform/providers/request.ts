import { ProviderFailure } from "./provider.js";

const MAX_RESPONSE_BYTES = 512 * 1024;

/** A request to a provider. It follows no redirect, and the body is read whole, up to a limit. */
export async function request(url: string, options: RequestInit): Promise<Response> {
  const place = placeOf(url);
  try {
    const response = await fetch(url, { ...options, redirect: "manual" });
    const { status, headers } = response;
    if (status >= 500 || status === 429) {
      await response.body?.cancel();
      throw new ProviderFailure("unavailable", `${place} answered with status ${status}`);
    }
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of response.body ?? []) {
      bytes += chunk.length;
      if (bytes > MAX_RESPONSE_BYTES)
        throw new ProviderFailure("invalid", `${place} sent too long an answer`);
      chunks.push(chunk);
    }
    return new Response(bytes > 0 ? Buffer.concat(chunks) : null, { status, headers });
  } catch (error) {
    if (error instanceof ProviderFailure) throw error;
    // Not the message, which can quote a header.
    const code: unknown = Reflect.get(Object((error as Error).cause), "code");
    throw new ProviderFailure("unavailable", `${place} cannot be reached (${code ?? "no answer"})`);
  }
}

export async function getJson(url: string, signal: AbortSignal, accessToken?: string): Promise<unknown> {
  const headers = {
    accept: "application/json",
    "user-agent": "kagiban",
    ...(accessToken && { authorization: `Bearer ${accessToken}` }),
  };
  const response = await request(url, { signal, headers });
  if (response.status !== 200) {
    const message = `${placeOf(url)} answered with status ${response.status}`;
    throw new ProviderFailure("invalid", message, String(response.status));
  }
  return response.json().catch(() => {
    throw new ProviderFailure("invalid", `${placeOf(url)} did not answer with JSON`);
  });
}

function placeOf(url: string): string {
  const { origin, pathname } = new URL(url);
  return (origin + pathname).slice(0, 200);
}
