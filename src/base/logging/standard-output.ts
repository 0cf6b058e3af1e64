import cluster from "node:cluster";
import { type DestinationStream, destination } from "pino";

// Not pino's own buffering: that grows without bound behind a slow reader, and its last flush never
// returns when the reader has gone.
const stream = destination({ sync: true });
/** Linux keeps a write to a pipe whole up to this size. A longer one can be cut by another process's. */
const ATOMIC_BYTES = 4096;
let pending = "";
let pendingBytes = 0;

function flush(): void {
  if (pending) stream.write(pending);
  pending = "";
  pendingBytes = 0;
}

process.on("exit", flush);

/** Writes the lines of one turn of the event loop in one system call, or in a few where workers share the output. */
export const standardOutput: DestinationStream = {
  write(line: string): void {
    if (cluster.isWorker) {
      const bytes = Buffer.byteLength(line);
      if (pendingBytes + bytes > ATOMIC_BYTES) flush();
      pendingBytes += bytes;
    }
    if (!pending) setImmediate(flush);
    pending += line;
  },
};
