import { keepTicksFast } from "../base/keep-ticks-fast.js";
import { isSet, variablesOf } from "../base/settings/environment.js";
import { createFetchHandler, type FetchHandler } from "../server/http/fetch-handler.js";
import { createNodeHandler, type NodeHandler } from "../server/http/node-handler.js";
import { DRAIN_TIMEOUT_MS } from "../server/http/server.js";
import { createViewerOf, type WithHeaders } from "../server/http/viewer-of.js";
import { openApp, startApp } from "./app.js";
import type { KagibanOptions, Viewer } from "./options.js";
import { readOptions } from "./read-options.js";
import { announce, announceMounted } from "./welcome.js";

export interface Kagiban {
  /** Of `/graphql`. */
  readonly url: string;
  /** Finishes the requests in flight, then closes the stores. */
  stop(): Promise<void>;
}

/** Each of these works by itself, without its object. */
export interface MountedKagiban {
  /** For Node's `(request, response)`, and as Express middleware. */
  readonly handler: NodeHandler;
  /** For the web's `Request`. There is no socket, so you say which IP address it came from. */
  readonly fetch: FetchHandler;
  /** Who sent a request to one of your own routes. Null when signed out. It rejects during an outage. */
  readonly viewerOf: (request: WithHeaders) => Promise<Viewer | null>;
  /** Finishes the requests in flight, then closes the stores. Later requests get 503. */
  readonly stop: () => Promise<void>;
}

/** Starts the server that `kagiban serve` runs, with your additions. */
export async function startKagiban<Tables = unknown>(options: KagibanOptions<Tables> = {}): Promise<Kagiban> {
  keepTicksFast();
  const { settings, output, extensions } = readOptions(options);
  const { port, stop } = await startApp(settings, output, extensions);
  return { url: announce(settings, port, output.logger), stop };
}

/** The same without a listener, to be mounted in a server of your own. */
export async function createKagiban<Tables = unknown>(
  options: KagibanOptions<Tables> = {},
): Promise<MountedKagiban> {
  keepTicksFast();
  const { settings, output, extensions, environment } = readOptions(options);
  const { dispatcher, viewers, stop } = await openApp(settings, output, extensions);
  announceMounted(
    settings,
    variablesOf("PUBLIC_URL").some((name) => isSet(environment[name])),
    output.logger,
  );
  return {
    handler: createNodeHandler(dispatcher, settings, output.logger),
    fetch: createFetchHandler(dispatcher),
    viewerOf: createViewerOf(viewers, settings, dispatcher),
    stop: () => dispatcher.drain(DRAIN_TIMEOUT_MS).then(stop),
  };
}
