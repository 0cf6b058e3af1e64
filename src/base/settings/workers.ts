import { usableCores } from "../cores.js";
import { wholeNumber } from "./values.js";

export type Workers = number | "auto";

interface Chosen {
  WORKERS: Workers;
  DATABASE_URL?: unknown;
  REDIS_URL?: unknown;
}

const EMBEDDED_STORES = {
  DATABASE_URL: "only one process can open the embedded database",
  REDIS_URL: "sessions and rate limits would be in each process's own memory",
} as const;

export function parseWorkers(text: string): Workers {
  try {
    return text.toLowerCase() === "auto" ? "auto" : wholeNumber(1, 256)(text);
  } catch (error) {
    throw new Error(`${(error as Error).message}, or auto`);
  }
}

/** The stores that are not set, each with the reason why several processes need it. */
export function obstaclesToWorkers(settings: Chosen): { name: string; reason: string }[] {
  return Object.entries(EMBEDDED_STORES)
    .filter(([name]) => !settings[name as keyof typeof EMBEDDED_STORES])
    .map(([name, reason]) => ({ name, reason }));
}

export function countWorkers(settings: Chosen): number {
  if (settings.WORKERS !== "auto") return settings.WORKERS;
  return obstaclesToWorkers(settings).length > 0 ? 1 : usableCores();
}
