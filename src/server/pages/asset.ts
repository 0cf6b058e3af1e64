import { promisify } from "node:util";
import { brotliCompress, gzip } from "node:zlib";
import Negotiator from "negotiator";
import type { Answer, Incoming } from "../http/exchange.js";

const COMPRESSORS = { br: promisify(brotliCompress), gzip: promisify(gzip) };

type Encoding = keyof typeof COMPRESSORS;

/** A file that is served from memory. It is compressed once for each encoding, when that is first asked for. */
export class Asset {
  private readonly compressed: Partial<Record<Encoding, Promise<Buffer>>> = {};

  constructor(
    private readonly mediaType: string,
    private readonly bytes: Buffer,
    private readonly headers: readonly string[],
  ) {}

  async answer(request: Incoming): Promise<Answer> {
    const headers = ["content-type", this.mediaType, "vary", "accept-encoding", ...this.headers];
    const encoding = /^text\/|\+xml$/.test(this.mediaType) ? encodingFor(request) : undefined;
    if (!encoding) return { status: 200, headers, body: this.bytes, hasOwnPolicy: true };
    this.compressed[encoding] ??= COMPRESSORS[encoding](this.bytes);
    headers.push("content-encoding", encoding);
    return { status: 200, headers, body: await this.compressed[encoding], hasOwnPolicy: true };
  }
}

/** Browsers name gzip first, although Brotli is smaller. */
function encodingFor(request: Incoming): Encoding | undefined {
  const accepted = new Negotiator(request).encodings(["br", "gzip"]);
  return (["br", "gzip"] as const).find((encoding) => accepted.includes(encoding));
}
