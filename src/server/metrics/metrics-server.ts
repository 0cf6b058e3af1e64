import { Registry } from "prom-client";
import type { Settings } from "../../base/settings/settings.js";
import { type HttpServer, startHttpServer } from "../http/server.js";

/** On a port of their own, so that the public one cannot show them by mistake. */
export function startMetricsServer(
  collect: () => Promise<Registry>,
  port: number,
  { METRICS_HOST, KEEP_ALIVE_SECONDS }: Settings,
): Promise<HttpServer> {
  return startHttpServer(
    (request, response) => {
      if (request.url?.split("?")[0] !== "/metrics") return void response.writeHead(404).end();
      collect()
        .then((registry) => registry.metrics())
        .then(
          (text) => response.writeHead(200, { "content-type": Registry.PROMETHEUS_CONTENT_TYPE }).end(text),
          () => response.writeHead(500).end(),
        );
    },
    METRICS_HOST,
    port,
    KEEP_ALIVE_SECONDS,
    "METRICS_",
  );
}
