import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";

/** The cores that this process can keep busy. Node 20 does not know a container's CPU limit. */
export function usableCores(): number {
  return Math.max(1, Math.floor(Math.min(availableParallelism(), cpuLimit())));
}

/** In cores: the lowest quota of the process's control group and of those above it. Infinity if there is none. */
export function cpuLimit(root = "/"): number {
  const read = (...path: string[]): string => {
    try {
      return readFileSync(join(root, ...path), "utf8").trim();
    } catch {
      return "";
    }
  };
  const limits = read("proc/self/cgroup")
    .split("\n")
    .flatMap((line) => {
      const [, controllers, path = ""] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      const names = path.split("/");
      // In a container, the path may be the host's, and only the top folder exists.
      const groups = names.map((_, index) => names.slice(0, index + 1).join("/"));
      if (controllers === "")
        return groups.map((group) => read("sys/fs/cgroup", group, "cpu.max").split(" "));
      if (!controllers?.split(",").includes("cpu")) return [];
      // Version 1 has the quota and the period in two files.
      return groups.map((group) =>
        ["cpu.cfs_quota_us", "cpu.cfs_period_us"].map((file) => read("sys/fs/cgroup/cpu", group, file)),
      );
    })
    .map(([quota, period]) => Number(quota) / Number(period));
  // No limit is spelled "max" or -1.
  return Math.min(...limits.filter((limit) => limit > 0));
}
