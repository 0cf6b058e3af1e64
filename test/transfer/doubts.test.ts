import { expect, test } from "vitest";
import { parseFlags } from "../../src/cli/transfer/import-flags.js";
import { read, toJsonLines } from "./support.js";

const SECRET = "JBSWY3DPEHPK3PXP";
const email = "a@example.com";

const readUser = async (fields: object, flags = {}) =>
  read(toJsonLines([{ email, ...fields }]), await parseFlags(flags));

test.each([
  [{ is_disabled_by_admin: 1 }, "disabled=is_disabled_by_admin"],
  [{ admin_locked: true }, "disabled=admin_locked"],
  [{ "custom:banned": "true" }, "disabled=custom:banned"],
  [{ "app_metadata.blocked": "true" }, "disabled=app_metadata.blocked"],
  [{ canceled_at: "2020-01-01" }, "deleted=canceled_at"],
  [{ cancelled_account: true }, "deleted=cancelled_account"],
  [{ admin_locked_account: 1 }, "disabled=admin_locked_account"],
  [{ secret_2fa: SECRET }, "totpSecret=secret_2fa"],
  [{ profile: { banned: true } }, "disabled=profile.banned"],
  [{ data: '{"flags":{"deletedAt":{"$date":"2020-01-01T00:00:00Z"}}}' }, "deleted=data.flags.deletedAt"],
  [{ account: { active: false } }, "enabled=account.active"],
  [{ mfa_settings: { totpSecret: SECRET } }, "totpSecret=mfa_settings.totpSecret"],
  [{ emails: [{ address: email, verified: false }] }, "emailVerified=emails.0.verified"],
])("%j is a fault, and both flags that it names settle it", async (fields, mapping) => {
  const path = mapping.split("=")[1];
  const { faults } = await readUser(fields);
  expect(faults).toEqual([
    expect.stringContaining(`--map ${mapping}, or skip it with --ignore-column ${path}.`),
  ]);
  expect(faults[0]).not.toContain(SECRET);

  const isHeldBack = ({ users: [user], absent }) =>
    absent.length > 0 || user.disabled || user.unconfirmed || user.totpSecret === SECRET;
  expect(isHeldBack(await readUser(fields, { map: [mapping] }))).toBe(true);
  expect(isHeldBack(await readUser(fields, { ignoreColumn: [path] }))).toBe(false);
});

test("an object named after a second factor is read as one, and --map brings its secret", async () => {
  const fields = { mfa: { enabled: true, secret: SECRET } };
  expect((await readUser(fields)).users).toMatchObject([{ lostFactor: expect.any(String) }]);
  expect((await readUser(fields, { map: ["totpSecret=mfa.secret"] })).users).toMatchObject([
    { totpSecret: SECRET, lostFactor: null },
  ]);
});

test("--map into an object does not hide the keys beside it", async () => {
  const file = toJsonLines([{ login: { email, isVerified: false } }, { login: { email, isVerified: true } }]);
  const { users, faults } = await read(file, await parseFlags({ map: ["email=login.email"] }));
  expect(faults).toEqual([expect.stringMatching(/^1: .*--map emailVerified=login.isVerified/)]);
  expect(users).toHaveLength(1);
});

test.each([
  { admin_locked: false, secret_2fa: "", canceled_at: null },
  { notifications_disabled: true, subscription_canceled_at: "2020-01-01", unlocked_at: "2020-01-01" },
  { blocked_count: 1, deleted_by: 1, blocked_users: [1], can_delete: true },
  { profile: { banned: false, status: "inactive", state: "closed" } },
  { newsletter: { enabled: false, disabled: true }, phone: { verified: false } },
  { posts: [{ deleted: true }] },
])("%j says nothing about getting in", async (fields) => {
  expect(await readUser(fields)).toMatchObject({
    faults: [],
    users: [{ disabled: false, unconfirmed: false }],
  });
});
