// Verifies a password with the package `LIBRARY`, on two threads for `SECONDS`, and prints how many times a second it did.

import { PASSWORD } from "../data/population.js";
import { setting } from "./setting.js";

/** Twice the threads, so that neither waits for the event loop to hand it the next. */
const IN_FLIGHT = 2 * Number(setting("UV_THREADPOOL_SIZE"));

const { verify } = await import(setting("LIBRARY"));
const hash = setting("HASH");

async function verifyFor(seconds: number): Promise<number> {
  const start = performance.now();
  let count = 0;
  async function keepVerifying(): Promise<void> {
    while (performance.now() < start + seconds * 1000) {
      if (!(await verify(hash, PASSWORD))) throw new Error("The password does not match.");
      count++;
    }
  }
  await Promise.all(Array.from({ length: IN_FLIGHT }, keepVerifying));
  return count / ((performance.now() - start) / 1000);
}

// A thread's first hash also pays for getting its memory.
await verifyFor(0.5);
console.log(await verifyFor(Number(setting("SECONDS"))));
