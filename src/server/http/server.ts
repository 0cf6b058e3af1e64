import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { reasonOf, StartupError } from "../../base/errors/startup-error.js";
import { MAX_HEADER_KIBIBYTES } from "./http-errors.js";
import { refuseUnreadable } from "./unreadable-request.js";

/** For a whole request to arrive. */
const REQUEST_TIMEOUT_MS = 10_000;
/** For a connection on which nothing moves while a request is open, as when a client does not read. */
const SILENCE_TIMEOUT_MS = 30_000;
/** For the requests in flight at a stop. */
export const DRAIN_TIMEOUT_MS = 10_000;
/** Node counts the URL too, and a proxy adds headers of its own, with a copy of the client's URL. */
const SPARE_HEADER_KIBIBYTES = 8;

export class PortInUseError extends StartupError {}

export interface HttpServer {
  port: number;
  /** Takes no more requests, and resolves when those in flight are answered. */
  close(): Promise<void>;
}

/** `prefix` is that of the two settings, for messages. */
export async function startHttpServer(
  handler: RequestListener,
  host: string,
  port: number,
  keepAliveSeconds: number,
  prefix = "",
): Promise<HttpServer> {
  const server = createServer(
    {
      requestTimeout: REQUEST_TIMEOUT_MS,
      headersTimeout: REQUEST_TIMEOUT_MS,
      connectionsCheckingInterval: 1000,
      keepAliveTimeout: keepAliveSeconds * 1000,
      maxHeaderSize: (MAX_HEADER_KIBIBYTES + SPARE_HEADER_KIBIBYTES) * 1024,
    },
    handler,
  ).setTimeout(SILENCE_TIMEOUT_MS);
  // Past its default count Node drops headers silently, and the last may be a proxy's X-Forwarded-For.
  server.maxHeadersCount = 0;
  server.on("clientError", refuseUnreadable);

  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE"
      ? new PortInUseError(
          `Port ${port} on ${host} is already in use. Stop what uses it, or set another ${prefix}PORT.`,
        )
      : new StartupError(`Cannot listen on ${prefix}HOST ${host}, ${prefix}PORT ${port}: ${reasonOf(error)}`);
  });
  return { port: (server.address() as AddressInfo).port, close: () => drain(server) };
}

async function drain(server: Server): Promise<void> {
  // A kept-alive connection that was busy at the start would otherwise stay open after its answer.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
  await new Promise((closed) => server.close(closed));
  clearInterval(sweep);
  clearTimeout(deadline);
}
