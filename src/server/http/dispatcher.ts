import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { UnavailableError } from "../../base/errors/api-errors.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Metrics } from "../metrics/metrics.js";
import { Callers } from "./caller.js";
import type { Answer, Exchange, Incoming, Route } from "./exchange.js";
import { CommonHeaders } from "./headers.js";
import { answerError, HttpRefusal } from "./http-errors.js";
import { OriginHints } from "./origin-hints.js";
import { logRequest, measureRequest } from "./request-log.js";
import { routeNameOf } from "./routes.js";

/** A client that believes it talks to a proxy puts this before the path. */
const ORIGIN = /^https?:\/\/[^/]*/;
const DRAIN_POLL_MS = 20;

const notFound: Route = () => Promise.reject(new HttpRefusal("unknownPath"));
const stopped: Route = () => Promise.reject(new UnavailableError("stopped server"));

/** Takes each request to its route, and logs the answer. It knows nothing of sockets. */
export class Dispatcher {
  private readonly callers: Callers;
  private readonly commonHeaders: CommonHeaders;
  readonly hints: OriginHints | undefined;
  private inFlight = 0;
  isStopped = false;

  constructor(
    private readonly routes: ReadonlyMap<string, Route>,
    private readonly settings: Settings,
    private readonly logger: Logger,
    private readonly metrics: Metrics | undefined,
  ) {
    this.callers = new Callers(settings);
    this.commonHeaders = new CommonHeaders(settings);
    this.hints = settings.isProduction ? undefined : new OriginHints(settings, logger);
  }

  /** Whether the target is one of our routes. */
  serves(target: string): boolean {
    return this.routes.has(routeNameOf(this.split(target).path));
  }

  /** Resolves to what `send` returns, or to undefined if that throws. Cookies are among the answer's headers. */
  dispatch<Sent>(request: Incoming, send: (answer: Answer) => Sent): Promise<Sent | undefined> {
    const { settings, logger, metrics } = this;
    const arrivedAtMs = performance.now();
    const { path, search } = this.split(request.target);
    const routeName = routeNameOf(path);
    const route = this.routes.get(routeName);
    const caller = this.callers.of(request);
    if (routeName === "/graphql") this.hints?.note(request.headers);
    const exchange: Exchange = { id: randomUUID(), request, path, search, caller, report: {} };

    const finish = (answer: Answer): Sent => {
      this.inFlight--;
      const { status, headers, body } = answer;
      this.commonHeaders.addTo(answer, request);
      headers.push("x-request-id", exchange.id);
      for (const cookie of caller.cookies.toSet) headers.push("set-cookie", cookie);
      if (status !== 204) headers.push("content-length", String(Buffer.byteLength(body)));
      const sent = send(answer);
      const outcome = { route: route && routeName, status, ms: performance.now() - arrivedAtMs };
      logRequest(logger, exchange, outcome);
      if (metrics) measureRequest(metrics, exchange, outcome);
      return sent;
    };

    this.inFlight++;
    return (this.isStopped ? stopped : (route ?? notFound))(exchange)
      .then(finish, (error: unknown) => finish(answerError(error, exchange, settings.basePath)))
      .catch((error: unknown) => {
        // A header cannot be written, such as a role that was put in by SQL.
        logger.error({ requestId: exchange.id, error }, "could not send an answer");
        return undefined;
      });
  }

  /** Answers later requests with 503, and waits for those in flight, for a while. */
  async drain(timeoutMs: number): Promise<void> {
    this.isStopped = true;
    const endMs = performance.now() + timeoutMs;
    while (this.inFlight > 0 && performance.now() < endMs) await sleep(DRAIN_POLL_MS);
  }

  /** The path is empty outside `basePath`. */
  private split(target: string): { path: string; search: string } {
    const { basePath } = this.settings;
    const url = target.startsWith("/") ? target : target.replace(ORIGIN, "");
    const queryAt = url.indexOf("?");
    const whole = queryAt < 0 ? url : url.slice(0, queryAt);
    const search = url.slice(whole.length);
    if (!basePath) return { path: whole, search };
    return {
      path: `${whole}/`.startsWith(`${basePath}/`) ? whole.slice(basePath.length) || "/" : "",
      search,
    };
  }
}
