import type { Logger } from "../../base/logging/logger.js";
import type { Metrics } from "../metrics/metrics.js";
import type { Exchange } from "./exchange.js";

export interface Outcome {
  /** Undefined for an unknown path. */
  route: string | undefined;
  status: number;
  ms: number;
}

/** One line for each request. It names the route, never the URL: a GET has its variables there. */
export function logRequest(logger: Logger, exchange: Exchange, { route, status, ms }: Outcome): void {
  const { operation, field, errorCodes, error, laterErrors, isIntrospection, serviceKey } = exchange.report;
  const { id: requestId, request, caller } = exchange;
  const line = {
    requestId,
    method: request.method,
    route,
    status,
    ms: Math.round(ms * 10) / 10,
    client: caller.network,
    operation,
    field,
    serviceKey,
    errorCodes,
  };
  if (error) logger.error({ ...line, error }, "request");
  // Probes and Apollo Sandbox ask every second or so, and would bury everything else.
  else if (route === "/healthz" || route === "/readyz" || isIntrospection) logger.debug(line, "request");
  else if (route === "/account/assets" && !errorCodes) logger.debug(line, "request");
  else if (errorCodes || serviceKey || !route) logger.info(line, "request");
  else logger.infoAsIs(spell(line));
  if (!laterErrors) return;
  for (const later of laterErrors)
    logger.error({ requestId, operation, error: later }, "another error of that request");
}

/** None of these needs escaping: each is ours, or a method, an address or a GraphQL name that was parsed. */
function spell(line: Record<string, unknown>): string {
  const { requestId, method, route, status, ms, client, operation, field } = line;
  let text = `"requestId":"${requestId}","method":"${method}","route":"${route}","status":${status},"ms":${ms},"client":"${client}"`;
  if (operation) text += `,"operation":"${operation}"`;
  if (field) text += `,"field":"${field}"`;
  return `${text},"msg":"request"`;
}

/** Labels come from the schema, never from the client, so their number is bounded. */
export function measureRequest(
  metrics: Metrics,
  { request, report }: Exchange,
  { route, status, ms }: Outcome,
): void {
  const isCheck = route === "/verify" || route === "/gate";
  if (!isCheck && (route !== "/graphql" || request.method === "OPTIONS")) return;
  const operation = isCheck ? route : (report.field ?? "other");
  metrics.observe(operation, report.errorCodes?.[0] ?? (status < 400 ? "OK" : `HTTP_${status}`), ms / 1000);
}
