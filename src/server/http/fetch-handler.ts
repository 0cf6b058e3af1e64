import type { IncomingHttpHeaders } from "node:http";
import type { Dispatcher } from "./dispatcher.js";
import type { Answer, Incoming } from "./exchange.js";
import { HttpRefusal, MAX_BODY_BYTES } from "./http-errors.js";
import { isAddress } from "./network-address.js";

/** `remoteAddress` is the IP address that the request came from. `TRUSTED_PROXIES` applies to it. */
export type FetchHandler = (
  request: Request,
  connection: { remoteAddress: string | null | undefined },
) => Promise<Response>;

const NO_ADDRESS =
  "kagiban.fetch needs the client's IP address, as in fetch(request, { remoteAddress }). " +
  "Without it, all users would share the rate limits of one network.";

export function createFetchHandler(dispatcher: Dispatcher): FetchHandler {
  return async (request, connection) => {
    if (typeof request?.headers?.entries !== "function") {
      throw new TypeError("kagiban.fetch needs a web Request. In Hono, pass c.req.raw.");
    }
    // A framework that is handed this function passes something else, or nothing.
    const remoteAddress: unknown = connection?.remoteAddress;
    if (typeof remoteAddress !== "string" || !isAddress(remoteAddress.trim()))
      throw new TypeError(NO_ADDRESS);
    const { pathname, search } = new URL(request.url);
    const incoming: Incoming = {
      method: request.method,
      target: pathname + search,
      headers: toNodeHeaders(request.headers),
      remoteAddress: remoteAddress.trim(),
      hasGone: () => request.signal.aborted,
      readBody: () => readBody(request),
    };
    const response = await dispatcher.dispatch(incoming, (answer) => toResponse(answer, request.method));
    return response ?? new Response(null, { status: 500 });
  };
}

export function toNodeHeaders(headers: Pick<Headers, "entries">): IncomingHttpHeaders {
  return Object.fromEntries(headers.entries());
}

async function readBody({ body, bodyUsed }: Request): Promise<Buffer> {
  if (bodyUsed) throw new HttpRefusal("bodyTaken");
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  try {
    // Cancelling would close the connection before the refusal is sent.
    for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
      bytes += chunk.length;
      if (bytes > MAX_BODY_BYTES) break;
      chunks.push(chunk);
    }
  } catch {
    throw new HttpRefusal("brokenBody");
  }
  if (bytes > MAX_BODY_BYTES) throw new HttpRefusal("largeBody");
  return Buffer.concat(chunks);
}

function toResponse({ status, headers: flat, body }: Answer, method: string): Response {
  const headers = new Headers();
  for (let index = 0; index < flat.length; index += 2)
    headers.append(flat[index] ?? "", flat[index + 1] ?? "");
  return new Response(body.length === 0 || method === "HEAD" ? null : body, { status, headers });
}
