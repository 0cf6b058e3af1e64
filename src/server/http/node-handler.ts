import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import { publicUrlOf } from "../../base/urls.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Answer, Incoming } from "./exchange.js";
import { HttpRefusal, MAX_BODY_BYTES } from "./http-errors.js";

/** With `next`, as Express gives it, a path that is not ours goes on to the program. */
export type NodeHandler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

/** What Express and its like add. They take the path that we are mounted at off `url`. */
interface Decorated extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  body?: unknown;
}

export function createNodeHandler(dispatcher: Dispatcher, settings: Settings, logger: Logger): NodeHandler {
  let mayWarn = true;
  /** Some routes, or the pages and the providers' callbacks, would get 404 with no hint. */
  function checkMountPath(baseUrl: string): void {
    mayWarn = false;
    const [mountPath, basePath] = [baseUrl.toLowerCase(), settings.basePath.toLowerCase()];
    const fits = basePath
      ? `${basePath}/`.startsWith(`${mountPath}/`)
      : publicUrlOf(settings, "").toLowerCase().endsWith(mountPath);
    if (!fits)
      logger.warn(
        "Kagiban is mounted under another path than its option basePath. Set that to the whole path.",
      );
  }

  return (message: Decorated, response, next) => {
    if (typeof response?.writeHead !== "function") {
      throw new TypeError(
        "kagiban.handler needs Node's request and response. In Fastify, pass request.raw and reply.raw.",
      );
    }
    if (mayWarn && message.baseUrl) checkMountPath(message.baseUrl);
    const request = new NodeRequest(message, (settings.basePath && message.originalUrl) || message.url || "");
    if (typeof next === "function" && !dispatcher.serves(request.target)) return next();
    void dispatcher.dispatch(request, (answer) => send(answer, response));
  };
}

class NodeRequest implements Incoming {
  readonly method: string;
  readonly headers: IncomingHttpHeaders;
  readonly remoteAddress: string;

  constructor(
    private readonly message: Decorated,
    readonly target: string,
  ) {
    this.method = message.method ?? "";
    this.headers = message.headers;
    this.remoteAddress = message.socket.remoteAddress ?? "";
  }

  hasGone(): boolean {
    return this.message.socket.destroyed;
  }

  readBody(): Promise<Buffer | { parsed: unknown }> {
    const { message } = this;
    if (message.readableDidRead || message.readableEnded) return takeParsed(message);
    // Its end has passed, and will not come again.
    if (message.destroyed) return Promise.reject(new HttpRefusal("brokenBody"));
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let bytes = 0;
      message.on("data", (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
        else reject(new HttpRefusal("largeBody"));
      });
      message.on("error", () => reject(new HttpRefusal("brokenBody")));
      message.on("end", () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    });
  }
}

/** What `express.json()`, `express.raw()` and their like leave. Our limit holds, whatever theirs is. */
async function takeParsed({ body, readableDidRead }: Decorated): Promise<Buffer | { parsed: unknown }> {
  if (!readableDidRead) return Buffer.alloc(0);
  if (body === undefined) throw new HttpRefusal("bodyTaken");
  const bytes = Buffer.isBuffer(body) ? body : typeof body === "string" ? Buffer.from(body) : undefined;
  if (Buffer.byteLength(bytes ?? spell(body)) > MAX_BODY_BYTES) throw new HttpRefusal("largeBody");
  return bytes ?? { parsed: body };
}

function spell(parsed: unknown): string {
  try {
    return JSON.stringify(parsed);
  } catch {
    // It is nested too deep.
    throw new HttpRefusal("largeBody");
  }
}

function send({ status, headers, body }: Answer, response: ServerResponse): void {
  try {
    response.writeHead(
      status,
      headers.includes("set-cookie") ? withCookiesJoined(headers, response) : headers,
    );
    response.end(body);
  } catch (error) {
    response.destroy();
    throw error;
  }
}

/** Once a middleware has set any header, Node 20 keeps only the last of each name. The program's cookies stay too. */
function withCookiesJoined(headers: string[], response: ServerResponse): (string | string[])[] {
  const cookies = [response.getHeader("set-cookie") ?? []].flat().map(String);
  const others: string[] = [];
  for (let index = 0; index < headers.length; index += 2) {
    const [name = "", value = ""] = headers.slice(index, index + 2);
    if (name === "set-cookie") cookies.push(value);
    else others.push(name, value);
  }
  return [...others, "set-cookie", cookies];
}
