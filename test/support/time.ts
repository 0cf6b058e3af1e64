import { vi } from "vitest";

export { setTimeout as sleep } from "node:timers/promises";

export const MINUTE = 60;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 });

/** Stops the clock of this process until the test ends. The function that is returned moves it on. */
export function takeClock() {
  let nowMs = Date.now();
  vi.spyOn(Date, "now").mockImplementation(() => nowMs);
  return (seconds: number) => {
    nowMs += seconds * 1000;
  };
}
