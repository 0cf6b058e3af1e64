import { memoryMb } from "../rig/usage.js";
import { figure } from "./figures.js";
import type { Row } from "./table.js";

const MAX_MB = 250;

/** The most memory that any of the processes has held since its start. */
export function peakOf(processes: { pid: number }[], measure = "  peak of memory"): Row {
  const peakMb = Math.max(...processes.map(({ pid }) => memoryMb(pid, "VmHWM")));
  return { measure, result: `${figure(peakMb)} MB`, target: `< ${MAX_MB} MB`, met: peakMb < MAX_MB };
}
