import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { inject } from "vitest";

export const newFolder = () => mkdtempSync(join(inject("scratchDir"), "folder-"));

const handedOut = new Set<number>();

/**
 * A port that stays free while its server is stopped and started again: it lies below the range
 * that the system hands out, in a block that belongs to this test worker.
 */
export async function freePort(): Promise<number> {
  const port = 15_000 + Number(process.env.VITEST_POOL_ID) * 1000 + randomInt(1000);
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  const server = createServer().listen(port, "127.0.0.1");
  try {
    await once(server, "listening");
  } catch {
    return freePort();
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}
