import type { KeyObject } from "node:crypto";
import type { Logger } from "../../base/logging/logger.js";
import { Worker } from "../queue/worker.js";
import { ATTEMPT_TIMEOUT_MS, Endpoint, type Failure } from "./endpoint.js";
import type { ClaimedDelivery, DeliveryQueue } from "./queue.js";
import type { Receiver } from "./receivers.js";

const MAX_PARALLEL_ATTEMPTS = 8;
/** Longer than any attempt, so that no two overlap even if the database is away meanwhile. */
const CLAIM_SECONDS = ATTEMPT_TIMEOUT_MS / 1000 + 5;
const RETRY_FOR_SECONDS = 3 * 24 * 3600;
const FIRST_BACK_OFF_SECONDS = 5;
const MAX_BACK_OFF_SECONDS = 3600;
/** After so many in a row, an import's backlog is tried once a second, and not as fast as the receiver can fail. */
const FAILURES_BEFORE_SLOWING = 10;
const SLOW_INTERVAL_MS = 1000;
const STOP_GRACE_MS = 250;
const RELEASE_TIMEOUT_MS = 2000;

/** Sends one receiver's deliveries in the background. Every instance runs one for each receiver. */
export class Sender {
  /** Since the start. */
  readonly attempts = { sent: 0, postponed: 0, expired: 0 };
  private readonly endpoint: Endpoint;
  private readonly live = this.createWorker(false);
  private readonly bulk = this.createWorker(true);
  private failuresInARow = 0;
  private slowClaimAtMs = 0;
  private isClosed = false;

  constructor(
    readonly receiver: Receiver,
    secrets: readonly KeyObject[],
    private readonly queue: DeliveryQueue,
    private readonly logger: Logger,
  ) {
    this.endpoint = new Endpoint(receiver.url, secrets);
  }

  start(): void {
    this.live.start();
    this.bulk.start();
  }

  wake(): void {
    this.live.wake();
  }

  /** Waits only a moment for the receiver. What it has not answered by then is due again at once. */
  async stop(): Promise<void> {
    const finish = (timeoutMs: number): Promise<unknown> =>
      Promise.all([this.live.stop(timeoutMs), this.bulk.stop(timeoutMs)]);
    await finish(STOP_GRACE_MS);
    this.isClosed = true;
    this.endpoint.close();
    await finish(RELEASE_TIMEOUT_MS);
  }

  private createWorker(isBulk: boolean): Worker<ClaimedDelivery> {
    return new Worker({
      maxParallel: MAX_PARALLEL_ATTEMPTS,
      claim: async () =>
        isBulk && !this.takeBulkTurn() ? undefined : this.queue.claim(this.receiver, isBulk, CLAIM_SECONDS),
      handle: (claimed) => this.deliver(claimed),
      onUnreachable: (error) =>
        this.logger.error({ error, receiver: this.receiver.name }, "cannot reach the webhooks' queue"),
    });
  }

  private takeBulkTurn(): boolean {
    if (this.failuresInARow < FAILURES_BEFORE_SLOWING) return true;
    if (performance.now() < this.slowClaimAtMs) return false;
    this.slowClaimAtMs = performance.now() + SLOW_INTERVAL_MS;
    return true;
  }

  private async deliver(claimed: ClaimedDelivery): Promise<void> {
    const { id, type, failures } = claimed;
    const fields = { receiver: this.receiver.name, webhookId: id, type, attempts: failures + 1 };
    const failure = await this.attempt(claimed);
    if (!failure) {
      this.failuresInARow = 0;
      this.attempts.sent++;
      this.logger.info(fields, "sent a webhook");
      return this.queue.remove(claimed);
    }
    if (this.isClosed) return this.queue.release(claimed);

    const { reason } = failure;
    this.failuresInARow++;
    if (claimed.ageSeconds >= RETRY_FOR_SECONDS) {
      this.attempts.expired++;
      this.logger.error({ ...fields, reason }, "gave up on a webhook");
      return this.queue.giveUp(claimed, reason);
    }
    const retryInSeconds = backOffSeconds(failures, failure);
    this.attempts.postponed++;
    this.logger.warn({ ...fields, reason, retryInSeconds }, "could not send a webhook");
    return this.queue.postpone(claimed, reason, retryInSeconds);
  }

  private async attempt(claimed: ClaimedDelivery): Promise<Failure | undefined> {
    const body = await claimed.readBody().catch(() => undefined);
    if (body === undefined) return { reason: "UNREADABLE" };
    return this.isClosed ? { reason: "STOPPED" } : this.endpoint.post(claimed.id, body);
  }
}

/** Up to a fifth is taken off at random, so that what failed together does not come back together. */
function backOffSeconds(earlierFailures: number, { retryAfterSeconds = 0 }: Failure): number {
  const planned = Math.min(FIRST_BACK_OFF_SECONDS * 3 ** earlierFailures, MAX_BACK_OFF_SECONDS);
  // The first retry is promised within 10 seconds, whatever the receiver asks for.
  const asked = earlierFailures > 0 ? Math.min(retryAfterSeconds, MAX_BACK_OFF_SECONDS) : 0;
  return Math.ceil(Math.max(planned * (1 - Math.random() / 5), asked));
}
