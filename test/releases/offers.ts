// What a built package offers to programs and scripts, read in the same way from a release and from today's.

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { newFolder } from "../support/scratch.js";

const PRODUCTION = {
  NODE_ENV: "production",
  PUBLIC_URL: "https://auth.example.com",
  DATABASE_URL: "postgres://db.example.com/kagiban",
  REDIS_URL: "redis://cache.example.com",
  SMTP_URL: "smtp://mail.example.com",
  TRUSTED_PROXIES: "none",
  ENCRYPTION_SECRET: "a secret for tests, long enough to pass",
};

export async function readOffers(root: string, privateKeyPem: string) {
  const cwd = newFolder();
  const node = async (...args: string[]) =>
    (await promisify(execFile)(process.execPath, args, { cwd, env: {} })).stdout;
  const files = readdirSync(join(root, "dist"), { recursive: true }).map(
    (file) => pathToFileURL(join(root, "dist", file)).href,
  );
  // Releases keep these modules in different folders.
  const find = (end: string) => JSON.stringify(files.find((file) => file.endsWith(end)));

  /** One line for each command with its arguments, and one for each of its flags. */
  async function commandsUnder(path: string[]) {
    const help = await node(join(root, "dist/cli/main.js"), ...path, "--help");
    const entries = (title: string) =>
      [...(help.split(`\n${title}:\n`)[1]?.split("\n\n")[0] ?? "").matchAll(/^ {2}(\S+(?: \S+)*)/gm)].map(
        ([, entry]) => entry,
      );
    const usage = /^Usage: (.*)/.exec(help)[1];
    const lines = [
      // A command that takes several files also takes one.
      ...new Set([usage, usage.replace("...>", ">")]),
      ...entries("Options").map((flag) => ["kagiban", ...path, flag].join(" ")),
    ];
    for (const [name] of entries("Commands").map((entry) => entry.split(" "))) {
      if (name !== "help") lines.push(...(await commandsUnder([...path, name])));
    }
    return lines;
  }

  const modules = await node(
    "--input-type=module",
    "--eval",
    `const { settingsSchema } = await import(${find("/settings/schema.js")});
    const { loadSettings } = await import(${find("/settings/settings.js")});
    const settings = Object.keys(settingsSchema.shape);
    const defaultsBeside = (given) => Object.entries(loadSettings(given))
      .filter(([name, value]) => settings.includes(name) && !(name in given) && value !== undefined)
      .map(([name, value]) => name + "=" + JSON.stringify(value).replace(process.cwd(), "."));
    console.log(JSON.stringify({
      settings,
      defaults: defaultsBeside({}),
      defaultsInProduction: defaultsBeside(${JSON.stringify({ ...PRODUCTION, JWT_PRIVATE_KEY: privateKeyPem })}),
      values: Object.keys(await import(${find("/dist/index.js")})),
      mails: (await import(${find("/mail/mailer.js")})).MAIL_NAMES,
    }));`,
  );
  const { exports, bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const exported = readFileSync(join(root, "dist/index.d.ts"), "utf8")
    .match(/(?<=\{).*?(?=\})/gs)
    .join();
  const read = (end: string) => readFileSync(new URL(JSON.parse(find(end))), "utf8");
  // Without white space, which a newer formatter may move.
  const migrations = readdirSync(join(root, "src"), { recursive: true })
    .filter((file) => basename(dirname(file)) === "migrations")
    .map((file) => {
      const code = readFileSync(join(root, "src", file), "utf8").replace(/\s/g, "");
      return `${basename(file)} ${createHash("sha256").update(code).digest("hex")}`;
    });
  return {
    ...JSON.parse(modules),
    migrations: migrations.sort(),
    fieldErrorCodes: /type FaultCode = (.*?);/s.exec(read("/input/fault.d.ts"))[1].match(/\w+/g),
    metrics: read("/metrics/metrics.js")
      .match(/(?<=name: "|[gG]auge\(")\w+/g)
      .map((name) => name.replace(/^(kagiban_)?/, "kagiban_")),
    valuesAndTypes: exported.match(/\w+(?=\s*(,|$))/g),
    entryPoints: Object.entries({ ...exports, ...bin }).map((entry) => entry.join(" → ")),
    commands: await commandsUnder([]),
  };
}
