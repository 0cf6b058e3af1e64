import { join, resolve } from "node:path";
import { reasonOf } from "../errors/startup-error.js";
import { type Environment, isSet, unquote, variablesOf } from "./environment.js";
import { readTextFile } from "./text-file.js";

/** The files in `KEYS_DIR` that stand in for a setting. */
export const KEY_FILES = { JWT_PRIVATE_KEY: "secret.pem", ENCRYPTION_SECRET: "encryption-secret" } as const;

/** Their parsers would join a second line to the first, where all others split at it or refuse it. */
const ONE_LINE = /_(URL|DIR)$/;

export interface SettingFault {
  name: string;
  text: string;
}

export interface Texts {
  /** Of each setting that has one. */
  texts: Record<string, string>;
  /** What to call the settings that came from a file. */
  labels: Record<string, string>;
  /** Of the files that could not be read. */
  faults: SettingFault[];
}

/** The named settings, each from its variable, from the file that `NAME_FILE` names, or from `KEYS_DIR`. */
export function collectTexts(environment: Environment, names: readonly string[]): Texts {
  const { texts, labels, faults }: Texts = { texts: {}, labels: {}, faults: [] };
  const takeFile = (name: string, label: string, read: () => string | undefined): void => {
    try {
      const text = read();
      if (text === undefined) return;
      texts[name] = unquote(text);
      labels[name] = label;
    } catch (error) {
      faults.push({ name, text: reasonOf(error) });
    }
  };

  for (const name of names) {
    const [, variable] = variablesOf(name);
    const [text, path] = [environment[name], environment[variable]];
    if (isSet(text)) texts[name] = unquote(text);
    else if (isSet(path)) takeFile(name, `${name} (from ${variable})`, () => readNamedFile(name, path));
  }
  for (const [name, file] of Object.entries(KEY_FILES)) {
    if (!names.includes(name) || variablesOf(name).some((variable) => isSet(environment[variable]))) continue;
    const path = join(resolve(texts.KEYS_DIR ?? "keys"), file);
    takeFile(name, `${path} (in place of ${name})`, () => readTextFile(path));
  }
  return { texts, labels, faults };
}

/** The same environment, with the text of each file in place of its `NAME_FILE`. Later edits then change nothing. */
export function withFilesRead(environment: Environment): Environment {
  const entries = Object.entries(environment).map(([variable, value]) => {
    const name = variable.replace(/_FILE$/, "");
    try {
      return name !== variable && isSet(value) ? [name, readNamedFile(name, value)] : [variable, value];
    } catch {
      // It is of a provider that is not in use, or the settings would not have loaded.
      return [variable, value];
    }
  });
  return Object.fromEntries(entries);
}

/**
 * A missing or empty file is a fault, or a secret that failed to mount would leave a default in force.
 * The path is not repeated, because it may be the secret itself, put in the wrong variable.
 */
function readNamedFile(name: string, path: string): string {
  const [, variable] = variablesOf(name);
  const text = readTextFile(unquote(path), `the file that ${variable} names`);
  if (text === undefined) throw new Error(`${variable} names a file that does not exist.`);
  if (!isSet(text)) throw new Error(`${variable} names an empty file.`);
  if (ONE_LINE.test(name) && /[\r\n]/.test(text.trim())) {
    throw new Error(`${variable} names a file of several lines. It must hold the value and nothing else.`);
  }
  return text;
}
