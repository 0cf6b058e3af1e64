import cluster, { type Worker } from "node:cluster";
import { reasonOf, StartupError } from "../../base/errors/startup-error.js";
import type { Logger } from "../../base/logging/logger.js";
import { closeHandoverAtExit } from "./handover.js";
import type { Assignment, FromWorker, ToWorker } from "./messages.js";

/** A signal to the whole process group reaches the primary within this time, and then nothing is replaced. */
const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 10_000;
/** Longer than a worker takes to stop, and shorter than the primary may. */
const STOP_TIMEOUT_MS = 18_000;

/** Keeps a number of workers running. */
export class Pool {
  /** The workers that serve. */
  readonly ready = new Set<Worker>();
  /** For each running worker, whether it ended in good order. */
  private readonly endings = new Map<Worker, Promise<boolean>>();
  private isStopping = false;

  constructor(
    private readonly assignment: Assignment,
    private readonly logger: Logger,
  ) {
    // JSON would lose a gauge's NaN.
    cluster.setupPrimary({ args: ["serve", "--worker"], serialization: "advanced" });
  }

  /** Resolves to the port once all the workers listen. Rejects as soon as one cannot start. */
  async start(): Promise<number> {
    const [port] = await Promise.all(
      Array.from({ length: this.assignment.workerCount }, () => this.addWorker()),
    );
    return port as number;
  }

  /** Resolves to whether every worker finished its requests and closed its stores. */
  async stop(): Promise<boolean> {
    this.isStopping = true;
    const endings = [...this.endings].map(async ([worker, ending]) => {
      const isReady = this.ready.has(worker);
      if (isReady) tell(worker, { type: "stop" });
      else worker.process.kill("SIGTERM");
      const timer = setTimeout(() => {
        this.logger.error({ worker: worker.process.pid }, "a worker did not stop in time, and is killed");
        worker.process.kill("SIGKILL");
      }, STOP_TIMEOUT_MS);
      const isInOrder = await ending;
      clearTimeout(timer);
      return isInOrder || !isReady;
    });
    return !(await Promise.all(endings)).includes(false);
  }

  private addWorker(): Promise<number> {
    return new Promise((resolve, reject) => {
      const worker = cluster.fork();
      closeHandoverAtExit(worker);
      worker.on("error", reject).on("message", (message: FromWorker) => {
        if (message.type === "waiting") tell(worker, { type: "assign", assignment: this.assignment });
        if (message.type === "failed") reject(new StartupError(message.reason));
        if (message.type !== "ready") return;
        this.ready.add(worker);
        resolve(message.port);
      });
      // Unlike "exit", this comes after the worker's last message, and also if it could not be spawned.
      const ending = new Promise<boolean>((end) => {
        worker.process.once("close", (code, signal) => {
          this.endings.delete(worker);
          end(code === 0);
          if (this.ready.delete(worker)) this.noteLoss(worker, code, signal);
          else
            reject(
              new StartupError(
                `A worker ended while it was starting, with ${signal ?? `exit code ${code}`}.`,
              ),
            );
        });
      });
      this.endings.set(worker, ending);
    });
  }

  private noteLoss(worker: Worker, exitCode: number | null, signal: string | null): void {
    const facts = {
      worker: worker.process.pid,
      exitCode: exitCode ?? undefined,
      signal: signal ?? undefined,
    };
    if (exitCode !== 0) this.logger.error(facts, "a worker died");
    else if (!this.isStopping) this.logger.info(facts, "a worker stopped");
    this.replaceAfter(FIRST_DELAY_MS);
  }

  /** A worker cannot start while a store is down, so this goes on trying. */
  private replaceAfter(delayMs: number): void {
    setTimeout(() => {
      if (this.isStopping) return;
      this.addWorker().then(
        () => this.logger.info("replaced a worker"),
        (error: unknown) => {
          if (this.isStopping) return;
          this.logger.error({ reason: reasonOf(error) }, "could not replace a worker, and will try again");
          this.replaceAfter(Math.min(2 * delayMs, MAX_DELAY_MS));
        },
      );
    }, delayMs);
  }
}

/** A worker that has gone is noticed by its end, and not here. */
export function tell(worker: Worker, message: ToWorker): void {
  worker.send(message, undefined, undefined, () => {});
}
