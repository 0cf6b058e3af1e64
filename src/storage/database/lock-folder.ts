import { closeSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { tryLock } from "fs-native-extensions";
import { StartupError } from "../../errors/startup-error.js";

/**
 * PGlite lets two processes open one folder, which ruins it. The operating system holds this lock
 * and drops it when the process dies, so none is ever stale. Returns the function that unlocks.
 */
export function lockFolder(folder: string): () => void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const file = openSync(join(folder, "lock"), "a");
  if (tryLock(file)) return () => closeSync(file);
  closeSync(file);
  throw new StartupError(
    `Another Kagiban is using the data folder ${folder}. Stop it, or set another DATA_DIR.`,
  );
}
