import type { Worker } from "node:cluster";

/**
 * Node hands a worker one connection at a time, and holds it open until the worker confirms. If the worker dies
 * first, Node holds it for ever, and its client waits. No event tells of a handover, so this watches `send`.
 */
export function closeHandoverAtExit({ process: child }: Worker): void {
  let last: { close(): void } | undefined;
  child.send = new Proxy(child.send, {
    apply(send, _, parameters) {
      const [message, connection] = parameters;
      if (message?.act === "newconn") last = connection;
      return Reflect.apply(send, child, parameters);
    },
  });
  // Once the worker has taken the connection or turned it down, Node looks after it.
  child.prependListener("internalMessage", (message) => {
    if (message?.accepted !== undefined) last = undefined;
  });
  child.once("exit", () => last?.close());
}
