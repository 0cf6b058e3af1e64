// One population of a million, in order of sign-up. A smaller database holds every nth of them, so
// that all sizes have the same mix of names, and the same accounts can be measured in each.

import { createHash } from "node:crypto";
import { v7 as uuidV7 } from "uuid";
import type { NamesWithKana } from "../../../src/core/accounts/users.js";
import { JAPANESE, LATIN, type Name } from "./names.js";

export const POPULATION = 1_000_000;
export const FEW_USERS = 10_000;
export const PASSWORD = "plum rain in june";

export interface Person extends NamesWithKana {
  id: string;
  email: string;
  createdAt: Date;
  /** The address that they usually come from. */
  client: string;
}

export const PREFIXES = {
  /** About 3% of users. */
  common: "佐藤",
  /** Five users, at any size. */
  rare: "勅使河原",
  /** About 0.1% of users. */
  middling: "小鳥遊",
  /** The newest 1% and no one else, as after an import. */
  newest: "Ingvarsson",
  absent: "Quixote",
};

const FIRST_SIGNUP_MS = Date.UTC(2022, 0);
const MS_BETWEEN_SIGNUPS = 60_000;
const JAPANESE_SHARE = 0.7;
const DOMAINS = ["example.com", "example.net", "example.org"];

/** Multiples of 100, so that the smallest database has them, and distinct, so that nobody has two roles. */
const OFFSETS = { holders: 0, signers: 500, rare: 100_300 };

/** Spread evenly from the oldest account to the newest. */
export function accountsAcross(count: number, role: "holders" | "signers"): Person[] {
  return Array.from({ length: count }, (_, index) => personAt((index * POPULATION) / count + OFFSETS[role]));
}

export function personAt(position: number): Person {
  const dice = createHash("sha256").update(String(position)).digest();
  const roll = (die: number): number => dice.readUInt32BE(16 + 4 * die) / 2 ** 32;
  const lists = roll(0) < JAPANESE_SHARE ? JAPANESE : LATIN;
  const family = plantedName(position, roll(1)) ?? pick(lists.family, roll(2));
  const first = pick(lists.first, roll(3));
  const msecs = FIRST_SIGNUP_MS + position * MS_BETWEEN_SIGNUPS;
  return {
    id: uuidV7({ msecs, random: dice.subarray(0, 16) }),
    email: `${dice.toString("hex", 0, 4)}.${position}@${DOMAINS[position % DOMAINS.length]}`,
    familyName: family.text,
    firstName: first.text,
    familyNameKana: family.kana,
    firstNameKana: first.kana,
    createdAt: new Date(msecs),
    client: addressIn(10, position),
  };
}

export interface Standing {
  roles: string[];
  disabled: boolean;
  hasTotp: boolean;
}

export const ROLES = {
  /** The oldest account alone. */
  one: "admin",
  half: "member",
  /** The newest 1% and no one else. */
  newest: "guest",
};

/** What the filters ask about. Those who sign in during a run are enabled, and have no second factor. */
export function standingAt(position: number): Standing {
  const dice = createHash("sha256").update(`standing ${position}`).digest();
  const roll = (die: number): number => dice.readUInt32BE(4 * die) / 2 ** 32;
  const signsIn = position % 500 === 0;
  const isMember = roll(0) < 0.5;
  const roles = [
    position === 0 && ROLES.one,
    isMember && ROLES.half,
    position >= POPULATION * 0.99 && ROLES.newest,
  ];
  return {
    roles: roles.filter((role) => role !== false),
    disabled: !signsIn && roll(1) < 0.01,
    // No member has it, so that two common filters together find nobody.
    hasTotp: !signsIn && !isMember && roll(2) < 0.6,
  };
}

export function addressIn(network: number, host: number): string {
  return [network, (host >> 16) & 255, (host >> 8) & 255, host & 255].join(".");
}

function plantedName(position: number, roll: number): Name | undefined {
  if (position >= POPULATION * 0.99) return { text: PREFIXES.newest, kana: null };
  if (position % (POPULATION / 5) === OFFSETS.rare) return { text: PREFIXES.rare, kana: "テシガワラ" };
  return roll < 0.001 ? { text: PREFIXES.middling, kana: "タカナシ" } : undefined;
}

/** Squaring favours the start of the list, and leaves a long tail. */
function pick(names: Name[], roll: number): Name {
  return names[Math.floor(roll ** 2 * names.length)] as Name;
}
