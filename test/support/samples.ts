// Runs the samples of docs/guides/{library*,mounting,testing,webhooks,federation,other-apis}.md.
//
// Each ```ts block there is a module whose first line names it: `// greeting.ts`. `npm run samples` (a part
// of `npm run pretest`) compiles them all into .samples/, against the built package. One may import another.
//
//   const app = await serveSamples(["greeting.ts", "hooks.ts"], { SIGNUP: "open" });
//     One server with the merged `options` that these samples export. `app` is the client of api.ts (signUp,
//     send, call), with `mailbox`, and with `process` (output, printed, stop).
//   const program = await launchSample("main.ts", settings);
//     A sample that is a program, with complete settings in its environment (PORT is 0 unless you give one).
//     `await program.printed(/port (\d+)/)` waits for its output, and `program.connect(origin)` gives a client.
//   samplePath("route.ts")
//     The compiled file, for a script of your own to import.
//
// Samples run in processes of their own: they import dist/ while tests import src/, and TypeGraphQL keeps
// its metadata in a global. test/docs/samples.test.ts fails unless a test file that imports this one has each
// sample's name in double quotes.

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { connectApi } from "./api.js";
import { startMailbox } from "./mailbox.js";
import { launch } from "./processes.js";
import { readSamples, SAMPLES_DIR } from "./sample-sources.js";
import { newFolder } from "./scratch.js";
import { testEnvironment } from "./server.js";

export function samplePath(name: string) {
  const sample = readSamples().find((sample) => sample.name === name);
  if (!sample) throw new Error(`No guide has a sample named ${name}.`);
  const source = join(SAMPLES_DIR, name);
  if (!existsSync(source) || readFileSync(source, "utf8") !== sample.text) {
    throw new Error(`${name} has changed. Run \`npm run samples\`.`);
  }
  return join(SAMPLES_DIR, "dist", name.replace(/ts$/, "js"));
}

export async function launchNode(args: string[], settings) {
  const mailbox = await startMailbox();
  const env = await testEnvironment(mailbox, settings);
  return Object.assign(launch(process.execPath, args, { cwd: newFolder(), env }), {
    mailbox,
    connect: (origin: string) => connectApi(origin, mailbox),
  });
}

export const launchSample = (name: string, settings = {}) => launchNode([samplePath(name)], settings);

export async function serveSamples(names: string[], settings = {}) {
  const args = [resolve("test/support/serve-samples.mjs"), ...names.map(samplePath)];
  const program = await launchNode(args, settings);
  const [, port, basePath] = await program.printed(/served at http:\/\/[^/]+:(\d+)(.*)\/graphql/);
  const api = program.connect(`http://127.0.0.1:${port}${basePath}`);
  return { ...api, mailbox: program.mailbox, process: program };
}
