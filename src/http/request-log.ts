import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Report } from "../graphql/context.js";
import type { Logger } from "../logging/logger.js";

declare module "fastify" {
  interface FastifyRequest {
    report: Report & { client?: string };
  }
}

/** One line for each request. It names the route, never the URL: a GET has its variables there. */
export function logRequests(server: FastifyInstance, logger: Logger): void {
  server.decorateRequest("report");
  server.addHook("onRequest", (request, _reply, done) => {
    request.report = {};
    done();
  });
  server.addHook("onResponse", (request, reply, done) => {
    const line = {
      requestId: request.id,
      method: request.method,
      route: request.routeOptions.url,
      status: reply.statusCode,
      ms: Math.round(reply.elapsedTime * 10) / 10,
      ...request.report,
    };
    logger[levelOf(request)](line, "request");
    done();
  });
}

/** Probes and Apollo Sandbox ask every second or so, and would bury everything else. */
function levelOf({ report, url }: FastifyRequest): "debug" | "info" | "error" {
  if (report.error) return "error";
  return url === "/healthz" || url === "/readyz" || report.isIntrospection ? "debug" : "info";
}
