import { type EnvFile, parseEnvFile } from "./env-file.js";
import { settingsSchema } from "./schema.js";
import { readTextFile } from "./text-file.js";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Sources {
  environment: Environment;
  /** About what is set and does not work as it seems to. They name variables, and repeat no value. */
  warnings: string[];
}

/** Node, OpenSSL and the PostgreSQL driver read these by themselves, and know nothing of `.env`. */
const READ_BY_OTHERS: readonly string[] = [
  ...["NODE_EXTRA_CA_CERTS", "NODE_USE_SYSTEM_CA", "NODE_TLS_REJECT_UNAUTHORIZED", "NODE_OPTIONS"],
  ...["NODE_DEBUG", "NODE_NO_WARNINGS", "NODE_COMPILE_CACHE", "UV_THREADPOOL_SIZE", "TZ"],
  ...["SSL_CERT_FILE", "SSL_CERT_DIR", "OPENSSL_CONF"],
  ...["PGHOST", "PGPORT", "PGDATABASE", "PGUSER", "PGPASSWORD", "PGPASSFILE", "PGSSLMODE", "PGOPTIONS"],
];

/** The variables that can give a setting. If one source has both, the first counts. */
export const variablesOf = (name: string): [direct: string, file: string] => [name, `${name}_FILE`];

/** Whether it seems meant for one sign-in provider, also if it is misspelled. */
export function isProviderVariable(variable: string): boolean {
  return /^PROVIDERS?_/i.test(variable) && !(settingOf(variable) in settingsSchema.shape);
}

const settingOf = (variable: string): string => variable.replace(/_FILE$/, "");

/** The process's variables over those of `.env` in the working directory. */
export function readEnvironment(): Environment {
  return readSources().environment;
}

/** The same under a program's `options`, and with warnings. */
export function readSources(options: Environment = {}): Sources {
  return chooseSources(options, process.env, parseEnvFile(readTextFile(".env") ?? ""));
}

/** Takes each setting from the first of the three that gives it. */
export function chooseSources(
  options: Environment,
  ofProcess: Environment,
  { values: envFile, cutNames }: EnvFile,
): Sources {
  const sources: Environment[] = [options, ofProcess, envFile];
  const environment: Record<string, string | undefined> = {};
  const warnings: string[] = [];
  const ofProviders = sources.flatMap(Object.keys).filter(isProviderVariable).map(settingOf);

  for (const name of new Set([...Object.keys(settingsSchema.shape), ...ofProviders])) {
    if (READ_BY_OTHERS.includes(name)) {
      // Any other value would describe a process that this one is not.
      environment[name] = ofProcess[name];
      continue;
    }
    const variables = variablesOf(name);
    const source = sources.find((each) => variables.some((variable) => isSet(each[variable]))) ?? envFile;
    const [used, unused] = variables.filter((variable) => isSet(source[variable]));
    if (used) environment[used] = source[used];
    if (unused) warnings.push(`${unused} is not read, because ${used} is set too. Remove one of them.`);
    if (source === envFile) warnings.push(...variables.filter((each) => cutNames.includes(each)).map(isCut));
  }
  return { environment, warnings: [...warnings, ...findUseless(options, ofProcess, envFile)] };
}

function* findUseless(options: Environment, ofProcess: Environment, envFile: Environment): Generator<string> {
  for (const name of READ_BY_OTHERS) {
    const [, file] = variablesOf(name);
    // A shell or a process manager may have loaded `.env` into the environment.
    if (isSet(envFile[name]) && envFile[name] !== ofProcess[name]) yield hasNoEffect(name, "in .env");
    if (isSet(ofProcess[name])) continue;
    if (isSet(options[name])) yield hasNoEffect(name, "in the settings of startKagiban");
    if (name in settingsSchema.shape && [options, ofProcess, envFile].some((each) => isSet(each[file]))) {
      yield hasNoEffect(name, `as ${file}`);
    }
  }
}

/** Compose passes a variable that is not set as an empty one. */
export function isSet(text: string | undefined): text is string {
  return unquote(text ?? "").trim() !== "";
}

/** `docker run --env-file` and many hosting consoles pass quotes on as part of the value. */
export function unquote(text: string): string {
  return text.trim().replace(/^(["'])((?:(?!\1).)*)\1$/s, "$2");
}

function isCut(variable: string): string {
  return `${variable} in .env is cut off at a #, which starts a comment. To keep the rest, put the value in quotes.`;
}

function hasNoEffect(name: string, where: string): string {
  return `${name} has no effect ${where}. Set it in the environment, before Node starts.`;
}
