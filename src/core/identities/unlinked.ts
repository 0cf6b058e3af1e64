import { type ChallengeParts, Challenges, TEN_MINUTES_IN_SECONDS } from "../challenges/challenges.js";
import type { Identity } from "./identities.js";

/** Identities that belong to no account yet. Each waits under the `providerChallengeId` of a sign-up. */
export function unlinkedIdentities(parts: ChallengeParts): Challenges<Identity> {
  return new Challenges({ purpose: "provider-signup", lifetimeSeconds: TEN_MINUTES_IN_SECONDS }, parts);
}
