import { withDeadline } from "../storage/deadline.js";

const POLL_INTERVAL_MS = 1000;

export interface Work<Item> {
  maxParallel: number;
  /** Undefined when nothing is due. */
  claim(): Promise<Item | undefined>;
  handle(item: Item): Promise<void>;
  /** Called once for each outage. */
  onUnreachable(error: unknown): void;
}

/** Works off a queue in the background. It looks for what is due every second, and when it is woken. */
export class Worker<Item> {
  private readonly rounds = new Set<Promise<void>>();
  private poll: NodeJS.Timeout | undefined;
  private isReachable = true;

  constructor(private readonly work: Work<Item>) {}

  start(): void {
    this.poll = setInterval(() => this.wake(), POLL_INTERVAL_MS);
    this.wake();
  }

  /** Claims no more. Returns whether the items in hand were finished in time. */
  stop(timeoutMs: number): Promise<boolean> {
    clearInterval(this.poll);
    this.poll = undefined;
    return withDeadline(Promise.all(this.rounds), timeoutMs).then(
      () => true,
      () => false,
    );
  }

  wake(): void {
    if (!this.poll || this.rounds.size >= this.work.maxParallel) return;
    const round: Promise<void> = this.handleAllDue().finally(() => this.rounds.delete(round));
    this.rounds.add(round);
  }

  private async handleAllDue(): Promise<void> {
    try {
      while (this.poll) {
        const item = await this.work.claim();
        this.isReachable = true;
        if (!item) return;
        this.wake();
        await this.work.handle(item);
      }
    } catch (error) {
      if (this.isReachable) this.work.onUnreachable(error);
      this.isReachable = false;
    }
  }
}
