// Steps that many tests take on the way to what they are about.

import { TOTP } from "otpauth";
import { vi } from "vitest";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { newEmail, type Options } from "./api.js";
import { createCredential, getCredential, newPasskey } from "./authenticator.js";
import { PUBLIC_URL } from "./server.js";

export const NEW_PASSWORD = "first frost on the roof";

export const totpOf = (secret: string, steps = 0) =>
  new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });

export async function newAdmin(server) {
  const admin = await server.signUp();
  await grantRoles(server.database, admin.email, ["admin"]);
  return admin;
}

/** It spends the code of the step before, and leaves the current one for the test. */
export async function newTotpUser(server, form = {}, options?: Options) {
  const user = await server.signUp(form, options);
  const { secret } = (await server.call("beginTotpSetup", {}, user)).result;
  const confirm = () => server.call("confirmTotpSetup", { confirmCode: totpOf(secret, -1) }, user);
  // The step can end while the request is on its way.
  const { recoveryCodes } = (await confirm()).result ?? (await confirm()).result;
  return { ...user, secret, recoveryCodes };
}

export async function addPasskey(server, user) {
  const passkey = newPasskey();
  const { challengeId, options } = (await server.call("beginPasskeySetup", {}, user)).result;
  const input = { challengeId, name: "Key", credential: createCredential(passkey, options, PUBLIC_URL) };
  return { ...passkey, storedId: (await server.call("confirmPasskeySetup", { input }, user)).result.id };
}

/** What a browser answers to a new `beginPasskeySignin`. */
export async function passkeyAnswer(server, passkey) {
  const { challengeId, options } = (await server.call("beginPasskeySignin")).result;
  return { challengeId, credential: getCredential(passkey, options, PUBLIC_URL) };
}

export async function beginCodeSignin(server, email: string, options?: Options) {
  const { challengeId } = (await server.call("requestSigninCode", { email }, options)).result;
  const mail = await server.mailbox.next(email, /sign-in code|No account/);
  return { challengeId, confirmCode: mail.code ?? "00000000" };
}

/** The user's audit log, oldest first, each event as its type and its detail. */
export async function eventsOf(server, user) {
  const { nodes } = (await server.send("{ auditEvents(first: 100) { nodes { type detail } } }", {}, user))
    .data.auditEvents;
  return nodes.reverse().map(({ type, detail }) => [type, detail].filter(Boolean).join(" "));
}

/** The password step of a user who has TOTP on. */
export async function beginSignin(server, email: string, password?: string) {
  return (await server.signin(email, password)).error.extensions.challengeId;
}

export async function beginReset(server, email: string, options?: Options) {
  const { challengeId } = (await server.call("requestPasswordReset", { email }, options)).result;
  const mail = await server.mailbox.next(email, /Reset your|No account/);
  return { challengeId, confirmCode: mail.code ?? "00000000" };
}

export async function resetPassword(server, email: string, options?: Options) {
  const input = { ...(await beginReset(server, email)), newPassword: NEW_PASSWORD };
  return server.call("resetPassword", { input }, options);
}

export async function beginEmailChange(server, user, email = newEmail()) {
  const { challengeId } = (await server.call("requestEmailChange", { newEmail: email }, user)).result;
  const mail = await server.mailbox.next(email, /new address|already has/);
  return { email, mail, input: { challengeId, confirmCode: mail.code ?? "000000" } };
}

/** Lets the next call of a method do its work, and holds back its answer: the place for a race. */
export function holdNext(owner: object, method: string) {
  const original = owner[method];
  const gate = { release: undefined, reached: undefined };
  const released = new Promise((resolve) => Object.assign(gate, { release: resolve }));
  gate.reached = new Promise((reach) => {
    const spy = vi.spyOn(owner, method).mockImplementation(async function (...args) {
      spy.mockRestore();
      const result = await original.apply(this, args);
      reach(undefined);
      await released;
      return result;
    });
  });
  return gate;
}
