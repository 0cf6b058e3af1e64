import { executionAsyncResource } from "node:async_hooks";

const kept: object[] = [];

/**
 * Node makes an object for each `process.nextTick`, and a request takes several. If a full collection finds none
 * alive, V8 drops their hidden class, and builds every later one the slow way: a twentieth of a request's time.
 * So this keeps one. It helps only if it runs before the first such collection.
 */
export function keepTicksFast(): void {
  process.nextTick(() => kept.splice(0, 1, executionAsyncResource()));
}
