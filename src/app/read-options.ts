import { GraphQLError } from "graphql";
import { ErrorCode } from "../base/errors/error-code.js";
import { StartupError } from "../base/errors/startup-error.js";
import { createServerLogger } from "../base/logging/logger.js";
import { logThrough } from "../base/logging/own-logger.js";
import { reportingErrors } from "../base/logging/program-errors.js";
import { type Environment, readSources, type Sources, variablesOf } from "../base/settings/environment.js";
import { isProviderSetting } from "../base/settings/providers.js";
import { settingsSchema } from "../base/settings/schema.js";
import { loadSettings, type Settings } from "../base/settings/settings.js";
import type { BeforeSignup } from "../core/admission/before-signup.js";
import { MAIL_NAMES } from "../platform/mail/mailer.js";
import type { Extensions, Output } from "./app.js";
import type { KagibanOptions } from "./options.js";

/** The type of each, as `typeof` gives it. */
export const OPTIONS: Record<keyof KagibanOptions, string> = {
  settings: "object",
  migrations: "object",
  resolvers: "function",
  profile: "object",
  beforeSignup: "function",
  onUserCreated: "function",
  tokenClaims: "function",
  mails: "object",
  basePath: "string",
  context: "function",
  plugins: "object",
  logger: "object",
  onError: "function",
};

const BASE_PATH = /^(\/(?!\.\.?(\/|$))[\w.~-]+)*$/;

export interface Setup {
  settings: Settings;
  output: Output;
  extensions: Extensions;
  /** The variables that the settings were read from. */
  environment: Environment;
}

/** Checks a program's options, and logs the warnings about them. `sourcesOf` adds the environment and `.env`. */
export function readOptions<Tables>(
  options: KagibanOptions<Tables>,
  sourcesOf: (given: Environment) => Sources = readSources,
): Setup {
  const { settings: given = {}, basePath, logger: ownLogger, onError, beforeSignup, ...others } = options;
  const unknown = checkOptions(options);
  const ofProviders = Object.keys(given).filter(isProviderSetting);
  requireKnown("setting", given, [...Object.keys(settingsSchema.shape).flatMap(variablesOf), ...ofProviders]);
  requireKnown("mail", options.mails ?? {}, MAIL_NAMES);
  if (options.profile && typeof options.profile["~standard"]?.validate !== "function")
    throw new StartupError("The option profile must be a Standard Schema, such as one of zod or valibot.");
  const texts = Object.entries(given).map(([name, value]) => [name, `${value ?? ""}`]);
  const { environment, warnings } = withoutWorkers(sourcesOf(Object.fromEntries(texts)));
  const settings = { ...loadSettings(environment, warnings), basePath: parseBasePath(basePath ?? "") };

  const log = ownLogger ? logThrough(ownLogger, settings) : createServerLogger(settings);
  const logger = reportingErrors(log, onError, !settings.isProduction);
  for (const warning of [...warnings, ...unknown, ...adviceOnBasePath(settings)]) logger.warn(warning);
  // The same database, seen through the program's tables instead of ours.
  return {
    settings,
    output: { logger, print: console.log },
    extensions: { ...others, beforeSignup: beforeSignup && refusingOnFalse(beforeSignup) } as Extensions,
    environment,
  };
}

/** The process is the program's, which may have a variable of this name for its own use. */
function withoutWorkers({
  environment: { WORKERS, WORKERS_FILE, ...environment },
  warnings,
}: Sources): Sources {
  if ((WORKERS ?? WORKERS_FILE ?? "1") === "1") return { environment, warnings };
  const warning =
    "WORKERS is for kagiban serve. To use more cores, run your program several times, or under node:cluster.";
  return { environment, warnings: [...warnings, warning] };
}

/** Returns a warning for each unknown option. Release 0.1.0 ignored those, so they must not stop the start. */
function checkOptions(options: Pick<KagibanOptions, "logger" | "plugins">): string[] {
  checkLogger(options.logger);
  const types: Record<string, string | undefined> = OPTIONS;
  const warnings = Object.entries(options).flatMap(([name, value]) => {
    if (!Object.hasOwn(types, name)) {
      const hint =
        name in settingsSchema.shape
          ? "Put it in `settings`"
          : `The options are ${Object.keys(types).join(", ")}`;
      return `Kagiban has no option named ${name}, and ignores it. ${hint}.`;
    }
    // Some libraries' schemas are functions.
    if (value && name !== "profile" && typeof value !== types[name])
      throw new StartupError(`The option ${name} must be of the type ${types[name]}.`);
    return [];
  });
  const { plugins } = options;
  if (
    plugins &&
    !(Array.isArray(plugins) && plugins.every((plugin) => plugin && typeof plugin === "object"))
  ) {
    throw new StartupError(
      "The option plugins must be an array of objects. Call a function that makes a plugin.",
    );
  }
  return warnings;
}

export function checkLogger(logger: KagibanOptions["logger"]): void {
  const levels = ["debug", "info", "warn", "error"] as const;
  if (!logger || levels.every((level) => typeof logger[level] === "function")) return;
  throw new StartupError("The option logger must have the methods debug, info, warn and error.");
}

/** In JavaScript, `return false` is a natural way to write a guard. It must not let everyone in. */
function refusingOnFalse(hook: BeforeSignup): BeforeSignup {
  return async (attempt) => {
    if (((await hook(attempt)) as unknown) !== false) return;
    const message = { en: "You cannot sign up with these details.", ja: "この内容では登録できません。" };
    throw new GraphQLError(message[attempt.language], { extensions: { code: ErrorCode.FORBIDDEN } });
  };
}

/** In JavaScript, a mistyped name would otherwise leave a default in force unnoticed. */
function requireKnown(kind: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown) throw new StartupError(`Kagiban has no ${kind} named ${unknown}.`);
}

export function parseBasePath(typed: string): string {
  const path = typed.replace(/^\/?/, "/").replace(/\/$/, "");
  if (BASE_PATH.test(path)) return path;
  throw new StartupError("The option basePath must be a path such as /auth, of letters, digits and - _ . ~");
}

function adviceOnBasePath({ PUBLIC_URL, basePath }: Settings): string[] {
  if (!basePath || !new URL(PUBLIC_URL).pathname.replace(/\/$/, "").endsWith(basePath)) return [];
  return [
    `PUBLIC_URL ends in basePath, so Kagiban's own URLs have ${basePath} twice. Take it off PUBLIC_URL.`,
  ];
}
