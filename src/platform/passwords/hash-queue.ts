import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import type { Caller } from "../../base/caller.js";
import { usableCores } from "../../base/cores.js";
import { ClientGoneError, UnavailableError } from "../../base/errors/api-errors.js";
import type { Settings } from "../../base/settings/settings.js";

/** Signature checks, encryption and DNS share libuv's pool with Argon2. */
const THREADS_LEFT_FREE = 1;

/** Clients that retry the moment they are refused would otherwise keep the event loop from everyone else. */
const REFUSAL_DELAY_MS = 1000;

/** Sign-ins alone keep the event loop far less busy than this. */
const BUSY_SHARE = 0.7;
/** Long enough that a group of sign-ins, finishing together, does not pass for a busy loop. */
const SAMPLE_MS = 500;
/** A sign-in costs twice its hash. Without a rest between hashes, a flood takes the other half from the free core. */
const REST_MS = 15;

/**
 * A hash empties the CPU's caches, so what follows it costs far less for several requests together than
 * for each alone. Results are held back only while at least this many hashes wait anyway.
 */
const GROUP_SIZE = 16;

/** Bounds how many hashes run and wait. While other requests keep the event loop busy, it leaves them a core. */
export class HashQueue {
  private readonly queue: LimitFunction;
  private readonly maxWaiting: number;
  private readonly threads: { whenCalm: number; whenBusy: number };
  private readonly held: (() => void)[] = [];
  private isBusy = false;
  private sample = performance.eventLoopUtilization();

  constructor(settings: Pick<Settings, "PASSWORD_HASH_QUEUE" | "UV_THREADPOOL_SIZE" | "workerCount">) {
    const within = (wanted: number): number =>
      Math.max(1, Math.min(wanted, settings.UV_THREADPOOL_SIZE - THREADS_LEFT_FREE));
    const cores = Math.ceil(usableCores() / settings.workerCount);
    // With one to spare, no core is idle while the event loop hands out the next hash.
    this.threads = { whenCalm: within(cores + 1), whenBusy: within(cores - 1) };
    this.queue = pLimit(this.threads.whenCalm);
    this.maxWaiting = settings.PASSWORD_HASH_QUEUE;
  }

  get load(): { waiting: number; running: number } {
    return { waiting: this.queue.pendingCount, running: this.queue.activeCount };
  }

  async requireRoom(): Promise<void> {
    if (this.isFull()) await turnAway();
  }

  /** Drops the work if its caller has gone by the time that its turn comes. */
  run<Result>(work: () => Promise<Result>, caller?: Caller): Promise<Result> {
    if (this.isFull()) return turnAway();
    return this.queue(async () => {
      if (caller?.hasGone()) throw new ClientGoneError();
      this.adapt();
      if (this.isBusy && this.queue.pendingCount >= GROUP_SIZE) await sleep(REST_MS);
      return work();
    }).finally(() => this.leaveInGroup());
  }

  private leaveInGroup(): Promise<void> {
    return new Promise((leave) => {
      this.held.push(leave);
      if (this.held.length < GROUP_SIZE && this.queue.pendingCount >= GROUP_SIZE) return;
      for (const release of this.held.splice(0)) release();
    });
  }

  private adapt(): void {
    const { idle, active, utilization } = performance.eventLoopUtilization(this.sample);
    if (idle + active < SAMPLE_MS) return;
    this.sample = performance.eventLoopUtilization();
    this.isBusy = utilization > BUSY_SHARE;
    this.queue.concurrency = this.isBusy ? this.threads.whenBusy : this.threads.whenCalm;
  }

  private isFull(): boolean {
    return this.queue.pendingCount >= this.maxWaiting;
  }
}

async function turnAway(): Promise<never> {
  await sleep(REFUSAL_DELAY_MS);
  throw new UnavailableError("hash queue");
}
