import { afterAll, afterEach, beforeEach } from "vitest";

type Cleanup = () => unknown;

const ofFile: Cleanup[] = [];
let ofTest: Cleanup[] | undefined;

async function run(cleanups: Cleanup[]) {
  for (const cleanup of cleanups.reverse()) await cleanup();
}

beforeEach(() => {
  ofTest = [];
});
afterEach(async () => {
  const cleanups = ofTest ?? [];
  ofTest = undefined;
  await run(cleanups);
});
afterAll(() => run(ofFile));

/** Runs when the current test ends; outside a test, when the file does. Last in, first out. */
export function onCleanup(cleanup: Cleanup) {
  (ofTest ?? ofFile).push(cleanup);
}
