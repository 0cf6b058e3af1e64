// The trip to a provider and back. The `challengeId` stays in this browser, and the code comes back in the URL.

import { navigate } from "../navigation.js";
import { keptStep, type Step } from "../steps.js";
import type { BeginProviderInput, ChallengeAnswerInput, ProviderChallenge } from "./documents.js";

export type Purpose = "signin" | "link" | "reauthentication";

export interface Provider {
  name: string;
  label: string;
}

export interface ProviderAnswer<Carried = unknown> {
  provider: Provider;
  input: ChallengeAnswerInput;
  carried: Carried;
}

interface Trip {
  purpose: Purpose;
  provider: Provider;
  challengeId: string;
  /** The URL that the person left. */
  from: string;
  carried: unknown;
}

/** If the page is still there after this long, the person may have stopped it from leaving. */
const LEAVING_MS = 8000;

const arrival = takeFromAddressBar();
let answered: { purpose: Purpose; answer: ProviderAnswer } | undefined;

/** Sends the browser to the provider. `carried` is kept for the return, and must hold no secret. */
export async function leaveForProvider(
  purpose: Purpose,
  provider: Provider,
  begin: (input: BeginProviderInput) => Promise<ProviderChallenge>,
  carried?: unknown,
): Promise<void> {
  const { href: from, origin, pathname } = location;
  // It is no secret. It tells apart the trips of two tabs, also where the provider's app returns to a new tab.
  const tripId = Math.random().toString(36).slice(2, 10);
  const returnTo = `${origin}${pathname}?trip=${tripId}`;
  const { challengeId, url, expiresAt } = await begin({ provider: provider.name, returnTo });
  keptTrip(tripId).keep({ purpose, provider, challengeId, from, carried }, expiresAt);
  location.assign(url);
  // The button stays busy while the page leaves, and works again when the back button revives the page.
  await new Promise((resolve) => {
    addEventListener("pageshow", resolve, { once: true });
    setTimeout(resolve, LEAVING_MS);
  });
}

/** Pairs the code with its trip, and restores the URL that was left. It needs to know who is signed in. */
export function receiveProviderAnswer(): void {
  if (!arrival) return;
  const kept = keptTrip(arrival.tripId);
  const trip = kept.get();
  kept.forget();
  navigate(trip?.from ?? location.href, { replace: true });
  if (!trip) return;
  const { purpose, provider, challengeId, carried } = trip;
  arrival.isStray = false;
  answered = { purpose, answer: { provider, input: { challengeId, confirmCode: arrival.code }, carried } };
}

/** The answer that this page was opened with, if its trip had this purpose. Only the first call gets it. */
export function takeProviderAnswer<Carried>(purpose: Purpose): ProviderAnswer<Carried> | undefined {
  if (answered?.purpose !== purpose) return undefined;
  const { answer } = answered;
  answered = undefined;
  return answer as ProviderAnswer<Carried>;
}

/** Whether this page was opened with a code whose trip is over, or began in another browser. It says so once. */
export function takeStrayAnswer(): boolean {
  if (!arrival?.isStray) return false;
  arrival.isStray = false;
  return true;
}

function keptTrip(id: string): Step<Trip> {
  return keptStep(`trip.${id}`);
}

function takeFromAddressBar(): { code: string; tripId: string; isStray: boolean } | undefined {
  const url = new URL(location.href);
  const code = url.searchParams.get("kagiban_code");
  if (code === null) return undefined;
  const tripId = url.searchParams.get("trip") ?? "";
  url.searchParams.delete("kagiban_code");
  url.searchParams.delete("trip");
  history.replaceState(null, "", url);
  return { code, tripId, isStray: true };
}
