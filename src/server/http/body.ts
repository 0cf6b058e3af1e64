import { isUtf8 } from "node:buffer";
import type { Incoming } from "./exchange.js";
import { HttpRefusal } from "./http-errors.js";

const JSON_TYPE = /^application\/json\s*(;|$)/i;

/** Only JSON, which no form can send without a preflight. That holds whatever a framework has parsed. */
export async function readJsonBody(request: Incoming): Promise<unknown> {
  if (!JSON_TYPE.test(request.headers["content-type"] ?? "")) throw new HttpRefusal("otherType");
  const body = await request.readBody();
  try {
    return Buffer.isBuffer(body) ? parse(body) : body.parsed;
  } catch {
    // The parser's own message quotes the body.
    throw new HttpRefusal(isEncoded(request) ? "encodedBody" : "brokenBody");
  }
}

export async function readForm(request: Incoming): Promise<URLSearchParams> {
  const body = await request.readBody();
  if (Buffer.isBuffer(body)) return new URLSearchParams(body.toString());
  const fields = Object.entries(Object(body.parsed));
  return new URLSearchParams(
    fields.filter((field): field is [string, string] => typeof field[1] === "string"),
  );
}

/** Asked only of a body that is not JSON: some clients put a charset in this header, and send plain text. */
function isEncoded({ headers }: Incoming): boolean {
  return !/^(identity)?$/i.test(headers["content-encoding"] ?? "");
}

/** Decoding other bytes as UTF-8 would silently store a name, or hash a password, full of U+FFFD. */
function parse(body: Buffer): unknown {
  if (!isUtf8(body)) throw new Error("not UTF-8");
  const text = body.toString();
  return JSON.parse(text.startsWith("\ufeff") ? text.slice(1) : text);
}
