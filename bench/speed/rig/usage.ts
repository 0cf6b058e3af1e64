import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "./until.js";

const TICKS_PER_SECOND = 100;

export function childrenOf(pid: number): number[] {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
}

/** User and system time, of all threads and of the children that are running. */
export function cpuSeconds(pid: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
  const [user, system] = stat
    .slice(stat.lastIndexOf(")") + 2)
    .split(" ")
    .slice(11, 13);
  const own = (Number(user) + Number(system)) / TICKS_PER_SECOND;
  return childrenOf(pid).reduce((sum, child) => sum + cpuSeconds(child), own);
}

/** `VmRSS` is the resident size now, and `VmHWM` the highest that it has been. */
export function memoryMb(pid: number, field: "VmRSS" | "VmHWM"): number {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  return Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(status)?.[1]) / 1024;
}

/** Requests that were in flight when a round ended must not take their time from the next. */
export function untilIdle(pid: number): Promise<void> {
  return until("the server is idle", async () => {
    const before = cpuSeconds(pid);
    await sleep(100);
    return cpuSeconds(pid) - before < 1.5 / TICKS_PER_SECOND;
  });
}
