import { isUtf8 } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { HttpRefusal, MAX_BODY_BYTES } from "./http-errors.js";

const JSON_TYPE = /^application\/json\s*(;|$)/i;

/** Only JSON, which no form can send without a preflight. */
export async function readJsonBody(request: IncomingMessage): Promise<unknown> {
  if (!JSON_TYPE.test(request.headers["content-type"] ?? "")) throw new HttpRefusal("otherType");
  const body = await readBody(request);
  try {
    return parse(body);
  } catch {
    // The parser's own message quotes the body.
    throw new HttpRefusal(isEncoded(request) ? "encodedBody" : "brokenBody");
  }
}

export function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on("data", (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(new HttpRefusal("largeBody"));
    });
    request.on("error", () => reject(new HttpRefusal("brokenBody")));
    request.on("end", () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
  });
}

/** Asked only of a body that is not JSON: some clients put a charset in this header, and send plain text. */
function isEncoded({ headers }: IncomingMessage): boolean {
  return !/^(identity)?$/i.test(headers["content-encoding"] ?? "");
}

/** Decoding other bytes as UTF-8 would silently store a name, or hash a password, full of U+FFFD. */
function parse(body: Buffer): unknown {
  if (!isUtf8(body)) throw new Error("not UTF-8");
  const text = body.toString();
  return JSON.parse(text.startsWith("\ufeff") ? text.slice(1) : text);
}
