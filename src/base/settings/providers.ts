import type { KeyObject } from "node:crypto";
import { type Environment, isProviderVariable, isSet, variablesOf } from "./environment.js";
import { parseEcPrivateKey } from "./pem.js";
import { parseCredential, parseIssuer, parseIssuerTemplate, parseTenant } from "./provider-values.js";
import { collectTexts, type SettingFault } from "./texts.js";
import { domain, flag, line } from "./values.js";

const PARSERS = {
  CLIENT_ID: parseCredential,
  CLIENT_SECRET: parseCredential,
  ISSUER: parseIssuer,
  LABEL: line,
  TRUST_EMAIL: flag,
  DOMAIN: domain,
  TENANT: parseTenant,
  TEAM_ID: parseCredential,
  KEY_ID: parseCredential,
  PRIVATE_KEY: parseEcPrivateKey,
} satisfies Record<string, (text: string) => string | boolean | KeyObject>;

type Suffix = keyof typeof PARSERS;
type Values = { [Name in Suffix]: ReturnType<(typeof PARSERS)[Name]> };
export type ProviderSettingName = `PROVIDER_${Uppercase<string>}_${Suffix}`;

/** What each kind of provider needs and may have, beside `CLIENT_ID`, `ISSUER` and `LABEL`. */
const KINDS = {
  google: { needs: ["CLIENT_SECRET"], takes: ["DOMAIN"] },
  apple: { needs: ["TEAM_ID", "KEY_ID", "PRIVATE_KEY"], takes: [] },
  github: { needs: ["CLIENT_SECRET"], takes: [] },
  microsoft: { needs: ["CLIENT_SECRET"], takes: ["TENANT"] },
  line: { needs: ["CLIENT_SECRET"], takes: [] },
  yahoo: { needs: ["CLIENT_SECRET"], takes: [] },
  generic: { needs: ["CLIENT_SECRET", "ISSUER"], takes: ["TRUST_EMAIL"] },
} as const satisfies Record<string, Record<"needs" | "takes", readonly Suffix[]>>;

type Kind = keyof typeof KINDS;

export type ProviderSettings<Of extends Kind = Kind> = {
  [Each in Of]: { name: string; kind: Each } & Partial<Values> &
    Pick<Values, "CLIENT_ID" | (typeof KINDS)[Each]["needs"][number]>;
}[Of];

export const prefixOf = (name: string): string => `PROVIDER_${name.toUpperCase().replaceAll("-", "_")}_`;

const KNOWN_ENDING = new RegExp(`(?<=_)(${Object.keys(PARSERS).join("|")})(_FILE)?$`, "i");

export const isProviderSetting = (variable: string): boolean =>
  isProviderVariable(variable) && KNOWN_ENDING.test(variable);

/** The settings of the named providers. They are complete only if there are no `faults`. */
export function readProviders(
  names: readonly string[],
  environment: Environment,
): { providers: ProviderSettings[]; faults: SettingFault[] } {
  const faults: SettingFault[] = [];
  const providers = names.map((name) => readProvider(name, environment, faults));
  return { providers, faults: [...faults, ...findUnread(names, environment)] };
}

const kindOf = (name: string): Kind => (Object.hasOwn(KINDS, name) ? (name as Kind) : "generic");

export const neededSettingsOf = (name: string): Suffix[] => ["CLIENT_ID", ...KINDS[kindOf(name)].needs];

function suffixesOf(name: string): Suffix[] {
  const { needs, takes } = KINDS[kindOf(name)];
  return [...new Set<Suffix>(["CLIENT_ID", ...needs, ...takes, "ISSUER", "LABEL"])];
}

const settingsOf = (name: string): string[] => suffixesOf(name).map((suffix) => prefixOf(name) + suffix);

function readProvider(provider: string, environment: Environment, faults: SettingFault[]): ProviderSettings {
  const kind = kindOf(provider);
  const needs = neededSettingsOf(provider);
  const parsers = kind === "microsoft" ? { ...PARSERS, ISSUER: parseIssuerTemplate } : PARSERS;
  const { texts, labels, faults: unreadable } = collectTexts(environment, settingsOf(provider));
  faults.push(...unreadable);

  const values: Record<string, unknown> = { name: provider, kind };
  for (const suffix of suffixesOf(provider)) {
    const name = prefixOf(provider) + suffix;
    const text = texts[name];
    try {
      if (text !== undefined) values[suffix] = parsers[suffix](text);
      else if (needs.includes(suffix) && !unreadable.some((fault) => fault.name === name)) {
        const why = suffix === "ISSUER" ? "no preset has that name" : "PROVIDERS names that provider";
        throw new Error(`is required, because ${why}`);
      }
    } catch (error) {
      faults.push({ name, text: `${labels[name] ?? name} ${(error as Error).message}.` });
    }
  }
  return values as ProviderSettings;
}

/** A mistyped `PROVIDER_GOOGLE_DOMAIN` would otherwise let everyone in. */
function* findUnread(names: readonly string[], environment: Environment): Generator<SettingFault> {
  if (names.length === 0) return;
  const read = names.flatMap(settingsOf).flatMap(variablesOf);
  const unread = Object.keys(environment).filter(
    (variable) => isProviderVariable(variable) && isSet(environment[variable]) && !read.includes(variable),
  );
  // A provider that was only taken out of PROVIDERS still has its client id.
  const switchedOff = unread.flatMap((variable) => /^(.*_)CLIENT_ID(_FILE)?$/.exec(variable)?.[1] ?? []);

  for (const name of unread) {
    if (switchedOff.includes(name.replace(KNOWN_ENDING, ""))) continue;
    const owner = names.findLast((each) => name.toUpperCase().startsWith(prefixOf(each)));
    if (owner) {
      const known = suffixesOf(owner).map((suffix) => `_${suffix}`);
      yield { name, text: `${name} has no effect. That provider takes ${known.join(", ")}.` };
    } else if (KNOWN_ENDING.test(name)) {
      yield { name, text: `${name} has no effect, because it belongs to no provider in PROVIDERS.` };
    }
  }
}
