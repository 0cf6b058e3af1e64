import cluster, { type Worker } from "node:cluster";
import { AggregatorRegistry, Gauge, type Registry } from "prom-client";
import type { FromWorker, Readings } from "./messages.js";
import { type Pool, tell } from "./pool.js";

/** Longer than a worker waits for a database that is away, and shorter than Prometheus waits. */
const ANSWER_TIMEOUT_MS = 5000;

/**
 * The workers' metrics as those of one instance. What a silent or dead worker last reported goes on counting:
 * Prometheus would take a sum that falls for a restart, and then all of it for new requests.
 */
export class SummedMetrics {
  private readonly lastTotals = new Map<Worker, Readings>();
  private totalsOfDead: Readings = [];
  private collecting: Promise<Registry> | undefined;

  constructor(private readonly pool: Pool) {
    cluster.on("exit", (worker) => {
      const sum = AggregatorRegistry.aggregate([this.totalsOfDead, this.lastTotals.get(worker) ?? []]);
      this.totalsOfDead = sum.getMetricsAsArray() as Readings;
      this.lastTotals.delete(worker);
    });
  }

  /** Scrapes at the same time share one round of questions. */
  collect(): Promise<Registry> {
    this.collecting ??= this.sum().finally(() => {
      this.collecting = undefined;
    });
    return this.collecting;
  }

  private async sum(): Promise<Registry> {
    const gauges = await Promise.all([...this.pool.ready].map((worker) => this.ask(worker)));
    const registry = AggregatorRegistry.aggregate([
      ...gauges,
      ...this.lastTotals.values(),
      this.totalsOfDead,
    ]);
    const help = "Workers that answered this scrape.";
    new Gauge({ name: "kagiban_workers", help, registers: [registry] }).set(
      gauges.filter(({ length }) => length > 0).length,
    );
    return registry as Registry;
  }

  /** Notes the worker's counters and histograms, and resolves to its gauges: none, if it does not answer. */
  private ask(worker: Worker): Promise<Readings> {
    return new Promise((resolve) => {
      const finish = (gauges: Readings): void => {
        clearTimeout(timer);
        worker.off("message", hear).off("exit", giveUp);
        resolve(gauges);
      };
      const giveUp = (): void => finish([]);
      const hear = (message: FromWorker): void => {
        if (message.type !== "measured" || worker.isDead()) return;
        this.lastTotals.set(
          worker,
          message.readings.filter((metric) => !isGauge(metric)),
        );
        finish(message.readings.filter(isGauge));
      };
      const timer = setTimeout(giveUp, ANSWER_TIMEOUT_MS);
      worker.on("message", hear).on("exit", giveUp);
      tell(worker, { type: "measure" });
    });
  }
}

const isGauge = ({ type }: Readings[number]): boolean => String(type) === "gauge";
