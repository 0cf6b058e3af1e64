import { createPrivateKey, createPublicKey } from "node:crypto";
import { once } from "node:events";
import { type App, startApp } from "../../app/app.js";
import { reasonOf } from "../../base/errors/startup-error.js";
import { createServerLogger, type Logger } from "../../base/logging/logger.js";
import { loadSettings } from "../../base/settings/settings.js";
import { ExitCode } from "../exit-code.js";
import { exitOnCrash, finishStopping, nextSignal } from "../lifecycle.js";
import type { Assignment, FromWorker, ToWorker } from "./messages.js";

/** Serves until the primary or a signal stops it. If the primary dies, Node ends this process. */
export async function serveAsWorker(): Promise<void> {
  const [[{ assignment }]] = await Promise.all([once(process, "message"), tell({ type: "waiting" })]);
  const started = await start(assignment).catch((error: unknown) =>
    tell({ type: "failed", reason: reasonOf(error) }),
  );
  if (!started) {
    process.exitCode = ExitCode.FAILED;
    return;
  }

  const { app, logger } = started;
  const toldToStop = new Promise<void>((stop) => {
    process.on("message", async ({ type }: ToWorker) => {
      if (type === "stop") stop();
      if (type !== "measure" || !app.metrics) return;
      await tell({ type: "measured", readings: await (await app.metrics.collect()).getMetricsAsJSON() });
    });
  });
  const signalled = nextSignal();
  await tell({ type: "ready", port: app.port });
  await Promise.race([toldToStop, signalled]);
  await finishStopping(app.stop(), logger);
}

async function start(assignment: Assignment): Promise<{ app: App; logger: Logger }> {
  const { environment, workerCount, privateKeyPem, otherPublicKeyPems, encryptionSecret } = assignment;
  // With the keys set, nothing is read from KEYS_DIR.
  const withKeys = { ...environment, JWT_PRIVATE_KEY: privateKeyPem, ENCRYPTION_SECRET: encryptionSecret };
  const settings = { ...loadSettings(withKeys), workerCount };
  const logger = createServerLogger(settings);
  exitOnCrash(logger);
  const keys = {
    privateKey: createPrivateKey(privateKeyPem),
    otherPublicKeys: otherPublicKeyPems.map((pem) => createPublicKey(pem)),
    encryptionSecret,
  };
  return {
    app: await startApp(settings, { logger, print: console.log }, {}, { keys, hasNoMetricsServer: true }),
    logger,
  };
}

function tell(message: FromWorker): Promise<undefined> {
  return new Promise((sent) => process.send?.(message, undefined, undefined, () => sent(undefined)));
}
