import { defineConfig } from "vitest/config";
import { NODE_FLAGS } from "./test/support/node-flags.js";

const { TEST_DATABASE_URL, TEST_REDIS_URL } = process.env;
if (!TEST_DATABASE_URL !== !TEST_REDIS_URL) {
  throw new Error("Set both TEST_DATABASE_URL and TEST_REDIS_URL, or neither.");
}

/** These run on real stores if there are any, and all others on the embedded ones. CI runs `stores` on both. */
const ON_REAL_STORES = "test/**/*.{stores,either}.test.ts";

function filesFor(project: string, mode: string): string[] {
  if (mode === "record") return project === "embedded" ? [] : ["test/releases/record.ts"];
  return project === "embedded" ? ["test/**/*.test.ts"] : [ON_REAL_STORES];
}

export default defineConfig(({ mode }) => ({
  // Otherwise the tests get graphql's ES module and Apollo its CommonJS one, with different classes.
  resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] },
  test: {
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/setup.ts",
    // Loading and compiling the server anew for each file took a third of the time.
    isolate: false,
    execArgv: NODE_FLAGS,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    restoreMocks: true,
    slowTestThreshold: 20_000,
    // Many tests wait for real time to pass, so even two cores have room for more than one.
    maxWorkers: 4,
    projects: ["embedded", ...(TEST_DATABASE_URL ? ["postgres+redis"] : [])].map((name) => ({
      extends: true,
      test: {
        name,
        include: filesFor(name, mode),
        exclude: name === "embedded" && TEST_DATABASE_URL ? [ON_REAL_STORES] : [],
        provide: { usesRealStores: name !== "embedded" },
      },
    })),
  },
}));
