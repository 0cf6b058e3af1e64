import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { connectApi } from "./api.js";
import { onCleanup } from "./cleanup.js";
import { NODE_FLAGS } from "./node-flags.js";
import { newFolder } from "./scratch.js";
import { until } from "./time.js";

/** A child process that ends with the test. */
export function launch(command: string, args: string[], options: SpawnOptions = {}, lastSignal = "SIGKILL") {
  const flags = command === process.execPath ? NODE_FLAGS : [];
  const child = spawn(command, [...flags, ...args], { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "close").then(([code]) => code);
  const handle = {
    output: "",
    exited,
    signal: (signal) => child.kill(signal),
    closeOutput: () => child.stdout.destroy(),
    stop(signal = lastSignal) {
      child.kill(signal);
      return exited;
    },
    async printed(pattern: RegExp) {
      await until(() => pattern.test(handle.output) || child.exitCode !== null);
      const match = pattern.exec(handle.output);
      if (!match) throw new Error(`${command} ended early:\n${handle.output}`);
      return match;
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      handle.output += text;
    });
  }
  onCleanup(() => handle.stop());
  return handle;
}

/** The built `kagiban serve`, with no settings but the given ones. */
export function launchKagiban(environment = {}, cwd = newFolder()) {
  const kagiban = launch(process.execPath, [resolve("dist/cli/main.js"), "serve"], { cwd, env: environment });
  return Object.assign(kagiban, {
    async ready(mailbox?) {
      const [, port] = await kagiban.printed(/http:\/\/localhost:(\d+)\/graphql/);
      return connectApi(`http://127.0.0.1:${port}`, mailbox);
    },
  });
}

/** Runs a command of the built `kagiban` to its end. */
export async function runKagiban(args: string[], environment = {}, cwd = newFolder()) {
  const run = launch(process.execPath, [resolve("dist/cli/main.js"), ...args], {
    cwd,
    env: { PORT: "0", ...environment },
  });
  return { code: await run.exited, output: run.output };
}
