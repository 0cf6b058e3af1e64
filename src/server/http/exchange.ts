import type { IncomingHttpHeaders } from "node:http";
import type { Report } from "../../api/context.js";
import type { Caller } from "../../base/caller.js";

/** A request, whether Node's or the web's. */
export interface Incoming {
  readonly method: string;
  /** The path and the query, as they were sent. */
  readonly target: string;
  readonly headers: IncomingHttpHeaders;
  /** The IP address at the other end of the connection. */
  readonly remoteAddress: string;
  hasGone(): boolean;
  /** The bytes, up to a limit; or what the program's framework has parsed them into already. */
  readBody(): Promise<Buffer | { parsed: unknown }>;
}

/** A request, and what is known of it. */
export interface Exchange {
  id: string;
  request: Incoming;
  /** After `basePath`, and as it was sent: not decoded, and with its dots. */
  path: string;
  /** The URL's query string. */
  search: string;
  caller: Caller;
  report: Report;
}

export interface Answer {
  status: number;
  /** Names and values in turn, which is what Node writes fastest. */
  headers: string[];
  body: string | Buffer;
  /** The route has set `Cache-Control` and the safety headers itself. */
  hasOwnPolicy?: true;
}

export type Route = (exchange: Exchange) => Promise<Answer>;

export function json(status: number, value: object, ...headers: string[]): Answer {
  return {
    status,
    headers: ["content-type", "application/json; charset=utf-8", ...headers],
    body: JSON.stringify(value),
  };
}
