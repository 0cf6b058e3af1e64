export class TimeoutError extends Error {}

/** Rejects with `TimeoutError` if the work takes longer. The work itself is not cancelled. */
export function withDeadline<Result>(work: Promise<Result>, timeoutMs: number): Promise<Result> {
  return new Promise((resolve, reject) => {
    // After a pause of this process, timers fire before sockets are read. The extra turn of the
    // event loop lets an answer that has arrived already win.
    const timer = setTimeout(
      () => setImmediate(() => reject(new TimeoutError(`no answer within ${timeoutMs} ms`))),
      timeoutMs,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
