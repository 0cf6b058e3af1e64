// How far a signed-out person has come: what they have typed, and the steps that wait for a code.

import { type Account, readAccount, setAccount } from "../../api/account.js";
import { PageError } from "../../api/api-error.js";
import { link, navigate, route } from "../../navigation.js";
import { notice } from "../../notices.js";
import { forgetSteps, keptStep, type Step } from "../../steps.js";
import { load, save } from "../../storage.js";
import { createStore } from "../../store.js";
import type { Names } from "../../ui/field.js";

const CIRCLE_MS = 10_000;
const MAX_QUICK_RETURNS = 4;

export interface Draft extends Names {
  email?: string;
  remember?: boolean;
  /** The sign-in form asks for a mailed code, although it could ask for a password. */
  prefersCode?: boolean;
}

export interface Waiting extends Draft {
  /** Empty where a provider has named none. */
  email: string;
  challengeId: string;
  /** The label of the provider that the person came through. */
  provider?: string;
  /** The second factors that the account has. */
  methods?: string[];
  returnTo?: string;
}

export interface Flow {
  name: "signup" | "providerSignup" | "reset" | "signinCode" | "secondFactor";
  /** The path of its first screen, and that of the screen that takes the code. */
  start: string;
  code: string;
  step: Step<Waiting>;
}

export const signup = flow("signup", "/account/signup");
export const reset = flow("reset", "/account/reset");
export const signinCode = flow("signinCode", "/account/signin");
export const secondFactor = flow("secondFactor", "/account/signin", "/account/signin/verify");
export const providerSignup = flow("providerSignup", "/account/signin", "/account/signup/provider");

/** A failure that belongs to no form, such as a provider's refusal. It goes whenever a notice would. */
export const problem = createStore<unknown>(undefined);

notice.watch(() => problem.set(undefined));

function flow(name: Flow["name"], start: string, code = `${start}/code`): Flow {
  return { name, start, code, step: keptStep(name) };
}

export function draft(): Draft {
  return load("sessionStorage", "draft") ?? {};
}

export function keepDraft(changes: Draft): void {
  save("sessionStorage", "draft", { ...draft(), ...changes });
}

/** As it stands in the URL: anyone may have written it. */
export function returnTo(): string | undefined {
  const url = route.get().query.get("return_to") || undefined;
  // No server sees a fragment, so /gate cannot pass one on. The browser has carried it over the redirect.
  return url?.includes("#") ? url : url && url + location.hash;
}

/** A link to another of these screens, which takes `return_to` along. */
export function linkOn(path: string, waiting?: Waiting): string {
  return link(path, { return_to: returnTo() ?? waiting?.returnTo });
}

export function waitForCode(
  { step, code }: Flow,
  waiting: Waiting,
  expiresAt: string,
  notice?: string,
): void {
  step.keep({ ...waiting, returnTo: returnTo() }, expiresAt);
  navigate(linkOn(code), { notice });
}

/** For a step that the server no longer knows. The first screen has what was typed into it. */
export function startAgain({ step, start }: Flow, notice?: string): void {
  step.forget();
  navigate(linkOn(start), { replace: true, notice });
}

/** The server has set the cookie. Once the account is known, `Entry` leads on. */
export async function finishSignin(): Promise<void> {
  const found = await readAccount().catch(() => undefined);
  if (found === null) throw new PageError("cookieRefused");
  if (found) return enter(found);
  // An outage. The code is spent, so the form must not ask for it again.
  for (const { step } of [signup, reset, signinCode, secondFactor]) step.forget();
  location.replace(linkOn(secondFactor.start));
}

export function enter(account: Account): void {
  save("sessionStorage", "draft", undefined);
  save("sessionStorage", "returns", undefined);
  forgetSteps(account.id);
  setAccount(account);
}

/** Counts a return to `url`. An app that cannot see the cookie sends the person straight back, again and again. */
export function isGoingInCircles(url: string): boolean {
  const last = load<{ url: string; atMs: number; count: number }>("sessionStorage", "returns");
  const count = last?.url === url && Date.now() - last.atMs < CIRCLE_MS ? last.count + 1 : 1;
  const isCircle = count > MAX_QUICK_RETURNS;
  save("sessionStorage", "returns", isCircle ? undefined : { url, atMs: Date.now(), count });
  return isCircle;
}
