import type { Logger } from "../../base/logging/logger.js";
import { Worker } from "../queue/worker.js";
import { RefusedMailError, type Transport } from "./mail.js";
import type { ClaimedMail, Outbox } from "./outbox.js";

const MAX_PARALLEL_SENDS = 4;
/** How long a mail stays hidden after its courier has died. A living one renews its claim. */
const CLAIM_SECONDS = 15;
const CLAIM_RENEWAL_MS = 5000;
const MAX_BACK_OFF_SECONDS = 60;
/** After about an hour. A notice that is refused for days must not get us blocked for hammering. */
const ATTEMPTS_BEFORE_SLOWING = 60;
const SLOW_BACK_OFF_SECONDS = 900;
const STOP_TIMEOUT_MS = 5000;

/** Empties the outbox in the background. Every instance runs one. */
export class Courier {
  /** Since the start. */
  readonly attempts = { sent: 0, postponed: 0, refused: 0, expired: 0 };
  private readonly worker = new Worker<ClaimedMail>({
    maxParallel: MAX_PARALLEL_SENDS,
    claim: () => this.outbox.claim(CLAIM_SECONDS),
    handle: (claimed) => this.deliver(claimed),
    onUnreachable: (error) => this.logger.error({ error }, "cannot reach the outbox"),
  });
  private isClosed = false;

  constructor(
    private readonly outbox: Outbox,
    private readonly transport: Transport,
    private readonly logger: Logger,
  ) {}

  start(): void {
    this.outbox.on("added", () => this.worker.wake());
    this.worker.start();
  }

  /** Gives the mails that are being sent a moment to finish. The rest stay in the outbox. */
  async stop(): Promise<void> {
    if (!(await this.worker.stop(STOP_TIMEOUT_MS)))
      this.logger.warn("stopped while a mail was being sent; it will be tried again");
    this.isClosed = true;
    this.transport.close?.();
  }

  private async deliver(claimed: ClaimedMail): Promise<void> {
    const logger = this.logger.child({ mailId: claimed.id, attempts: claimed.attempts });
    if (claimed.expiresAt.getTime() <= Date.now()) {
      this.attempts.expired++;
      logger.warn("dropped a mail that expired before it could be sent");
      return this.outbox.remove(claimed);
    }
    try {
      await this.sendWhileClaimed(claimed);
      this.attempts.sent++;
      logger.info("sent a mail");
    } catch (error) {
      if (!(error instanceof RefusedMailError)) {
        // The outbox may be closed by now. The claim runs out by itself.
        if (this.isClosed) return;
        const retryInSeconds = backOffSeconds(claimed.attempts);
        this.attempts.postponed++;
        logger.warn({ error, retryInSeconds }, "could not send a mail");
        return this.outbox.postpone(claimed, retryInSeconds);
      }
      this.attempts.refused++;
      logger.error({ error: error.cause }, "dropped a mail that the SMTP server refused for good");
    }
    return this.outbox.remove(claimed);
  }

  private async sendWhileClaimed(claimed: ClaimedMail): Promise<void> {
    // A renewal that fails is made up for by the next.
    const renew = (): Promise<void> => this.outbox.postpone(claimed, CLAIM_SECONDS).catch(() => {});
    const renewal = setInterval(renew, CLAIM_RENEWAL_MS).unref();
    try {
      await this.transport.send(claimed.id, await claimed.read());
    } finally {
      clearInterval(renewal);
    }
  }
}

function backOffSeconds(attempts: number): number {
  if (attempts > ATTEMPTS_BEFORE_SLOWING) return SLOW_BACK_OFF_SECONDS;
  return Math.min(2 ** (attempts - 1), MAX_BACK_OFF_SECONDS);
}
