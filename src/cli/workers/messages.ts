// What the primary process and its workers tell each other.

import type { MetricObjectWithValues, MetricValue } from "prom-client";
import type { Environment } from "../../base/settings/environment.js";

export type Readings = MetricObjectWithValues<MetricValue<string>>[];

/** Read once, so that a worker that starts later has the same settings and keys as the others. */
export interface Assignment {
  environment: Environment;
  workerCount: number;
  privateKeyPem: string;
  otherPublicKeyPems: string[];
  encryptionSecret: string;
}

export type ToWorker = { type: "assign"; assignment: Assignment } | { type: "measure" } | { type: "stop" };

export type FromWorker =
  | { type: "waiting" }
  | { type: "ready"; port: number }
  | { type: "failed"; reason: string }
  | { type: "measured"; readings: Readings };
