import { execFileSync, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { connectApi } from "../../test/support/api.js";

const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const WAIT_MS = 60_000;

export type Server = Awaited<ReturnType<typeof startServer>>;

/** A figure, and whether it meets its target. */
export interface Row {
  measure: string;
  result: string;
  target: string;
  met: boolean;
}

/** The built server as a process of its own, with default limits and logging. Mail is read as printed. */
export async function startServer(cwd: string, settings: Record<string, string>) {
  const env = { PORT: "0", TRUSTED_PROXIES: "127.0.0.1", ...settings };
  const child = spawn(process.execPath, [COMMAND, "serve"], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const kill = () => child.kill("SIGKILL");
  process.on("exit", kill);

  const events = new EventEmitter().setMaxListeners(0);
  const next = async (name: string) =>
    (await once(events, name, { signal: AbortSignal.timeout(WAIT_MS) }))[0];
  const codes = new Map<string, string>();
  let recipient = "";
  createInterface(child.stdout).on("line", (line) => {
    if (line.startsWith("Kagiban is ready")) events.emit("ready", /:(\d+)/.exec(line)[1]);
    recipient = /Mail to (\S+):/.exec(line)?.[1] ?? recipient;
    if (/^\d{6}$/.test(line)) events.emit(recipient, codes.set(recipient, line).get(recipient));
  });

  const mailbox = { next: async (email: string) => ({ code: codes.get(email) ?? (await next(email)) }) };
  const port = await next("ready");
  return {
    ...connectApi(`http://127.0.0.1:${port}`, mailbox),
    port,
    residentMb: () => Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)])) / 1024,
    async stop() {
      process.off("exit", kill);
      child.kill("SIGTERM");
      await once(child, "close");
    },
  };
}

/** Milliseconds until the answer. Any other outcome than the expected one ends the run. */
export async function timed(expected: string, send: () => Promise<{ outcome: string }>): Promise<number> {
  const start = performance.now();
  const { outcome } = await send();
  if (outcome !== expected) throw new Error(`Expected ${expected}, got ${outcome}`);
  return performance.now() - start;
}

export const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
