// Measures Kagiban's speed beside a peer, a floor and the first release, as ratios within one run. See docs/reference/performance.md.

import { readOptions } from "./options.js";
import { measureAccount } from "./parts/account.js";
import { measureCluster } from "./parts/cluster.js";
import { measureFlood } from "./parts/flood.js";
import { measureMemory } from "./parts/memory.js";
import { measureRestart } from "./parts/restart.js";
import { measureScale } from "./parts/scale.js";
import { measureSessionBytes } from "./parts/session-bytes.js";
import { measureSessions } from "./parts/sessions.js";
import { measureSignin } from "./parts/signin.js";
import { measureSignout } from "./parts/signout.js";
import { measureVerify } from "./parts/verify.js";
import { measureWorkers } from "./parts/workers.js";
import { describeRun } from "./report/describe-run.js";
import { progress } from "./report/progress.js";
import { formatTable, type Row } from "./report/table.js";
import { stoppingAfter } from "./rig/processes.js";
import { Rig } from "./rig/rig.js";
import { findMissingTools } from "./rig/tools.js";

const PARTS = {
  signout: measureSignout,
  account: measureAccount,
  verify: measureVerify,
  signin: measureSignin,
  flood: measureFlood,
  scale: measureScale,
  cluster: measureCluster,
  workers: measureWorkers,
  memory: measureMemory,
  restart: measureRestart,
  bytes: measureSessionBytes,
  // Last, because it leaves Redis full of its sessions.
  sessions: measureSessions,
};

const options = readOptions(Object.keys(PARTS) as (keyof typeof PARTS)[]);
const missing = findMissingTools();
if (missing.length > 0) {
  console.error(`The benchmark needs:\n${missing.map((tool) => `  ${tool}`).join("\n")}`);
  process.exit(2);
}

const rig = await Rig.start(options);
const sections: Row[][] = [];
for (const part of options.parts) {
  progress(`Measuring: ${part}`);
  const rows = await stoppingAfter(() => PARTS[part](rig)).catch((error: unknown): Row[] => {
    console.error(error);
    return [{ measure: part, result: "failed; see the error above", target: "right answers", met: false }];
  });
  sections.push(rows);
}

console.log(`\n${describeRun(options)}\n\n${formatTable(sections)}`);
if (rig.keptFolder) console.log(`\nWhat Kagiban's node wrote is in ${rig.keptFolder}`);
const verdicts = sections.flat().flatMap(({ met }) => met ?? []);
if (verdicts.length > 0)
  console.log(`\nTargets met: ${verdicts.filter(Boolean).length} of ${verdicts.length}`);
process.exit(verdicts.includes(false) ? 1 : 0);
