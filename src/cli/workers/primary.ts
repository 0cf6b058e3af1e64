import cluster from "node:cluster";
import { StartupError } from "../../base/errors/startup-error.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Environment } from "../../base/settings/environment.js";
import type { Settings } from "../../base/settings/settings.js";
import { withFilesRead } from "../../base/settings/texts.js";
import { loadKeys } from "../../platform/keys/load-keys.js";
import { openDatabase } from "../../platform/storage/open-stores.js";
import type { HttpServer } from "../../server/http/server.js";
import { ExitCode } from "../exit-code.js";
import { nextSignal, type Serving } from "../lifecycle.js";
import { Pool } from "./pool.js";

/** Does what must happen once, and starts the workers. This process then only hands connections to them. */
export async function startWorkers(
  settings: Settings,
  environment: Environment,
  logger: Logger,
): Promise<Serving> {
  if (!cluster.isPrimary) {
    throw new StartupError("WORKERS must be 1 here: a process manager runs Kagiban in cluster mode already.");
  }
  const asRead = withFilesRead(environment);
  // Opening the database is what migrates it.
  const database = await openDatabase(settings, logger, { onWait: (message) => logger.warn(message) });
  await database.destroy();
  const { privateKey, otherPublicKeys, encryptionSecret } = await loadKeys(settings);
  const pool = new Pool(
    {
      environment: asRead,
      workerCount: settings.workerCount,
      privateKeyPem: String(privateKey.export({ type: "pkcs8", format: "pem" })),
      otherPublicKeyPems: otherPublicKeys.map((key) => String(key.export({ type: "spki", format: "pem" }))),
      encryptionSecret,
    },
    logger,
  );

  const metrics = await serveMetrics(pool, settings);
  const stop = async (): Promise<void> => {
    if (!(await pool.stop())) process.exitCode = ExitCode.FAILED;
    await metrics?.close();
  };
  // The first worker serves before the last has started, so a signal must drain from now on.
  const signalled = nextSignal();
  try {
    return { port: await Promise.race([pool.start(), signalled.then(() => undefined)]), signalled, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function serveMetrics(pool: Pool, settings: Settings): Promise<HttpServer | undefined> {
  if (!settings.METRICS_PORT) return undefined;
  const { startMetricsServer } = await import("../../server/metrics/metrics-server.js");
  const metrics = new (await import("./summed-metrics.js")).SummedMetrics(pool);
  return startMetricsServer(() => metrics.collect(), settings.METRICS_PORT, settings);
}
