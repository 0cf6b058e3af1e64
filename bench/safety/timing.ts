import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { visitsTo } from "../../test/identities/support.js";
import { newEmail, PASSWORD } from "../../test/support/api.js";
import { quantile, type Row, type Server, timed } from "./harness.js";

/** Lets the mail of one step go out before the next step is timed. */
const PAUSE_MS = 20;

/** `prepare` is not timed, and gives `send` its argument. */
type Step = [
  operation: string,
  outcome: string,
  send: (prepared?) => Promise<{ outcome: string }>,
  prepare?: () => unknown,
];

/** Takes the steps for each of the email addresses and for as many unknown ones, in random order. */
async function compare(knownEmails: string[], stepsFor: (email: string) => Step[]): Promise<Row[]> {
  const samples: Record<string, { known: number[]; unknown: number[] }> = {};
  for (const knownEmail of knownEmails) {
    for (const kind of randomInt(2) ? ["known", "unknown"] : ["unknown", "known"]) {
      for (const [operation, outcome, send, prepare] of stepsFor(
        kind === "known" ? knownEmail : newEmail(),
      )) {
        const prepared = await prepare?.();
        samples[operation] ??= { known: [], unknown: [] };
        samples[operation][kind].push(await timed(outcome, () => send(prepared)));
        await sleep(PAUSE_MS);
      }
    }
  }

  return Object.entries(samples).map(([operation, { known, unknown }]) => {
    const [a, b] = [quantile(known, 0.5), quantile(unknown, 0.5)];
    const gap = Math.max(a, b) / Math.min(a, b) - 1;
    return {
      measure: `${operation}: known / unknown`,
      result: `${a.toFixed(2)} / ${b.toFixed(2)} ms (${(gap * 100).toFixed(1)}%)`,
      target: "within 10%",
      met: gap <= 0.1,
    };
  });
}

/** Each public operation, for email addresses with and without an account. `provider` vouches for none. */
export function measureTiming(server: Server, provider, knownEmails: string[]): Promise<Row[]> {
  const { answer } = visitsTo(server, provider);
  return compare(knownEmails, (email) => {
    let id = "";
    const keeping = (send, idOf) => async (prepared) => {
      const answered = await send(prepared);
      id = idOf(answered);
      return answered;
    };
    const signUp = (formOf) =>
      keeping(
        () => server.register({ email, ...formOf() }),
        ({ data }) => data?.registerTemporaryUser.temporaryUserId,
      );
    const request = (field: string) =>
      keeping(
        () => server.call(field, { email }),
        ({ result }) => result?.challengeId,
      );
    const guess =
      (field: string, more = {}) =>
      () =>
        server.call(field, { input: { challengeId: id, confirmCode: "00000000", ...more } });
    const finishVisit = keeping(
      (input) => server.call("signinWithProvider", { input }),
      ({ error }) => error?.extensions.challengeId,
    );
    return [
      ["registerTemporaryUser", "OK", signUp(() => ({}))],
      ["resendConfirmCode", "OK", () => server.resend(id)],
      ["registerUser, wrong code", "INVALID_CODE", () => server.confirm(id, "000000")],
      ["requestPasswordReset", "OK", request("requestPasswordReset")],
      ["resetPassword, wrong code", "INVALID_CODE", guess("resetPassword", { newPassword: PASSWORD })],
      ["signin, wrong password", "INVALID_CREDENTIALS", () => server.signin(email, "a guess")],
      ["requestSigninCode", "OK", request("requestSigninCode")],
      ["signinWithCode, wrong code", "INVALID_CODE", guess("signinWithCode")],
      [
        "signinWithProvider, new identity",
        "SIGNUP_REQUIRED",
        finishVisit,
        () => answer(provider.addPerson({ email })),
      ],
      [
        "registerTemporaryUser, with that identity",
        "OK",
        signUp(() => ({ password: null, providerChallengeId: id })),
      ],
    ];
  });
}

export function measureWithoutPassword(server: Server, emails: string[]): Promise<Row[]> {
  return compare(emails, (email) => [
    ["signin, no password", "INVALID_CREDENTIALS", () => server.signin(email, "a guess")],
  ]);
}

/** Here "known" means invited. The sign-ups have no password, whose hash would hide a difference. */
export function measureInvited(server: Server, emails: string[]): Promise<Row[]> {
  return compare(emails, (email) => [
    ["registerTemporaryUser, invited", "OK", () => server.register({ email, password: null })],
  ]);
}
