import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { launch } from "../rig/processes.js";
import { newFolder } from "../rig/scratch.js";
import type { Server } from "../rig/servers.js";
import { cpuSeconds } from "../rig/usage.js";
import { WrongAnswerError } from "./client.js";
import { CONNECTIONS, type Request, type Workload } from "./workload.js";

const SCRIPT = fileURLToPath(new URL("check-answers.lua", import.meta.url));

export interface Load {
  answers: number;
  perSecond: number;
  p99Ms: number;
  /** As shares of one core. */
  serverCpu: number;
  generatorCpu: number;
}

type Summary = Record<"answers" | "seconds" | "p99Ms" | "cpuSeconds" | "lost" | "wrong", number>;

/** Keeps every connection busy for the time. One wrong or lost answer fails it. */
export async function applyLoad(
  server: Server,
  { exchanges, pattern, header }: Workload,
  seconds: number,
  connections = CONNECTIONS,
): Promise<Load> {
  const plan = join(newFolder("plan"), "requests");
  const { host } = new URL(server.url);
  writeFileSync(
    plan,
    exchanges.map((exchange) => `${exchange.expected}\0${toHttp(host, exchange)}\0`).join(""),
  );
  const flags = ["--threads=1", `--connections=${connections}`, `--duration=${seconds}`, "--timeout=10"];
  const scriptArgs = [plan, pattern, ...(header ? [header] : [])];

  const cpuBefore = cpuSeconds(server.pid);
  const wrk = launch("wrk", ["wrk", ...flags, `--script=${SCRIPT}`, server.url, "--", ...scriptArgs]);
  const output = await wrk.finish();
  const [, json, firstWrong] = /^(\{"answers".*)\n(.*)/m.exec(output) ?? [];
  if (!json) throw new Error(`wrk did not run the script:\n${output}`);

  const summary: Summary = JSON.parse(json);
  const { answers, wrong, lost, p99Ms } = summary;
  if (wrong > 0)
    throw new WrongAnswerError(`${wrong} of ${answers} answers were wrong. The first: ${firstWrong}`);
  if (lost > 0 || answers === 0) throw new Error(`Requests went unanswered:\n${output}`);
  return {
    answers,
    perSecond: answers / summary.seconds,
    p99Ms,
    serverCpu: (cpuSeconds(server.pid) - cpuBefore) / summary.seconds,
    generatorCpu: summary.cpuSeconds / summary.seconds,
  };
}

export const rates = (loads: Load[]): number[] => loads.map((load) => load.perSecond);
/** The server's CPU time for one request, in microseconds. */
export const costs = (loads: Load[]): number[] =>
  loads.map((load) => (load.serverCpu * 1e6) / load.perSecond);
export const p99s = (loads: Load[]): number[] => loads.map((load) => load.p99Ms);

function toHttp(host: string, { path, headers, body = "" }: Request): string {
  const fields = { host, ...headers, ...(body && { "content-length": Buffer.byteLength(body) }) };
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}`);
  return [`${body ? "POST" : "GET"} ${path} HTTP/1.1`, ...lines, "", body].join("\r\n");
}
