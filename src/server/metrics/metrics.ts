import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Courier } from "../../platform/mail/courier.js";
import type { Outbox } from "../../platform/mail/outbox.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { measureBacklog } from "../../platform/webhooks/backlog.js";
import type { Sender } from "../../platform/webhooks/sender.js";

export interface Measured {
  passwords: PasswordHasher;
  outbox: Outbox;
  courier: Courier;
  database: Database;
  senders: readonly Sender[];
}

const LATENCY_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5];

/** Dashboards rely on these names and labels. */
export class Metrics {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];

  private readonly operations = new Counter({
    name: "kagiban_operations_total",
    help: "Requests, by root field and by the code of their first error.",
    labelNames: ["operation", "outcome"],
    registers: this.registers,
  });
  private readonly latency = new Histogram({
    name: "kagiban_operation_duration_seconds",
    help: "From a request's arrival to its answer.",
    labelNames: ["operation"],
    buckets: LATENCY_BUCKETS,
    registers: this.registers,
  });
  private readonly attempts = new Counter({
    name: "kagiban_mail_attempts_total",
    help: "Attempts of this instance to hand a mail over.",
    labelNames: ["outcome"],
    registers: this.registers,
  });
  private readonly waiting = this.gauge("hash_queue_waiting", "Password hashes that wait for a thread.");
  private readonly running = this.gauge("hash_queue_running", "Password hashes that are being computed.");
  private readonly mails = this.sharedGauge("outbox_mails", "Mails that all instances have yet to send.");
  private readonly oldest = this.sharedGauge(
    "outbox_oldest_seconds",
    "How long the oldest of them has waited.",
  );
  private readonly webhookAttempts = new Counter({
    name: "kagiban_webhook_attempts_total",
    help: "Attempts of this instance to send a webhook.",
    labelNames: ["receiver", "outcome"],
    registers: this.registers,
  });
  private readonly backlog = {
    waiting: this.sharedGauge("webhooks_waiting", "Webhooks that all instances have yet to send.", [
      "receiver",
    ]),
    failed: this.sharedGauge("webhooks_failed", "Webhooks that have failed, and not arrived since.", [
      "receiver",
    ]),
    overdue: this.sharedGauge("webhooks_overdue_seconds", "How long the first in line has been due.", [
      "receiver",
    ]),
  };

  constructor(private readonly measured: Measured) {
    collectDefaultMetrics({ register: this.registry });
  }

  observe(operation: string, outcome: string, seconds: number): void {
    this.operations.inc({ operation, outcome });
    this.latency.observe({ operation }, seconds);
  }

  async collect(): Promise<Registry> {
    const { passwords, outbox, courier, senders } = this.measured;
    // The rest matters most while the database is away.
    const [queued] = await Promise.all([
      outbox.measure().catch(() => undefined),
      ...senders.map((sender) => this.measureBacklogOf(sender)),
    ]);
    this.mails.set(queued?.mails ?? Number.NaN);
    this.oldest.set(queued?.oldestSeconds ?? Number.NaN);
    this.waiting.set(passwords.load.waiting);
    this.running.set(passwords.load.running);
    this.attempts.reset();
    for (const [outcome, count] of Object.entries(courier.attempts)) this.attempts.inc({ outcome }, count);
    this.webhookAttempts.reset();
    for (const { receiver, attempts } of senders) {
      for (const [outcome, count] of Object.entries(attempts))
        this.webhookAttempts.inc({ receiver: receiver.name, outcome }, count);
    }
    return this.registry;
  }

  private async measureBacklogOf({ receiver }: Sender): Promise<void> {
    const backlog = await measureBacklog(this.measured.database, receiver).catch(() => undefined);
    const labels = { receiver: receiver.name };
    this.backlog.waiting.set(labels, backlog?.waiting ?? Number.NaN);
    this.backlog.failed.set(labels, backlog?.failed ?? Number.NaN);
    this.backlog.overdue.set(labels, backlog?.overdueSeconds ?? Number.NaN);
  }

  private gauge(name: string, help: string): Gauge {
    return new Gauge({ name: `kagiban_${name}`, help, registers: this.registers });
  }

  /** Every worker reads the same value from the database, so theirs are not summed. */
  private sharedGauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({
      name: `kagiban_${name}`,
      help,
      labelNames,
      aggregator: "first",
      registers: this.registers,
    });
  }
}
