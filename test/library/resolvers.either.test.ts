import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { printSchema } from "../../scripts/print-schema.js";
import { RESOLVER_CLASSES } from "../../src/app/features.js";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { Users } from "../../src/core/accounts/users.js";
import { Sessions } from "../../src/core/sessions/sessions.js";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import * as library from "../../src/index.js";
import { createSchema } from "../../src/server/graphql/schema.js";
import { PASSWORD } from "../support/api.js";
import { newTotpUser } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "test/library/fixture"], {
  stdio: "inherit",
});
const programs = (await import(resolve(".samples/fixture/programs.js"))).programsOn(library);
const instancesOf = (names: string[]) => names.map((name) => new programs[name]());
const serve = (names: string[], settings) =>
  startServer(settings, undefined, { resolvers: () => instancesOf(names) });

const server = await serve(["Open", "OnlyA", "Recent", "Theirs", "OnAccount", "OnUser"], {
  SECOND_FACTOR_FOR: "staff",
  MAX_SESSIONS_PER_USER: "20",
});
const other = await serve(["Open", "OtherServer"], { USER_DIRECTORY: "admins" });

const update = (user, values, on = server) =>
  on.database.updateTable("users").set(values).where("id", "=", user.id).execute();

async function userWith(roles: string[], on = server) {
  const user = await on.signUp();
  await update(user, { roles }, on);
  return user;
}

const [member, a, b, ab, admin, heldBack] = await Promise.all(
  [[], ["a"], ["b"], ["a", "b"], ["admin"], ["staff", "a"]].map((roles) => userWith(roles)),
);
const key = { token: await createKey(server.database, "backend", false) };
const ask = (fields: string, user?, on = server) => on.send(`{ ${fields} }`, {}, user);
const outcomeOf = async (fields: string, user?, on = server) => (await ask(fields, user, on)).outcome;
const signinOf = (user, fields: string) =>
  `signin(input: { email: "${user.email}", password: "${PASSWORD}" }) { accessToken account { ${fields} } }`;
const codesOf = ({ text }) => JSON.parse(text).errors.map(({ extensions }) => extensions.code);

describe("guards", () => {
  const [OK, NO, OUT, HELD] = ["OK", "FORBIDDEN", "UNAUTHENTICATED", "SECOND_FACTOR_SETUP_REQUIRED"];
  const [ANYONE, ONLY_A, ONLY_B, BOTH] = [
    [OK, OK, OK, OK, OK, OK],
    [OUT, NO, OK, NO, OK, HELD],
    [OUT, NO, NO, OK, OK, HELD],
    [OUT, NO, NO, NO, OK, HELD],
  ];

  test.each([
    ["an unguarded property", "simple { open }", ANYONE],
    ["a property under simpleResolvers", "simple { closed }", ONLY_A],
    ["a property with another name in the schema", "base { renamed }", ONLY_B],
    ["a property that would widen its type", "guarded { wider }", ONLY_A],
    ["a property that a guarded type inherits", "guarded { inherited }", ONLY_A],
    ["that property in the base type", "base { inherited }", ANYONE],
    ["a property that an interface guards too", "guarded { price }", BOTH],
    ["a method that would widen its class", "wider", ONLY_A],
    ["a method that narrows its class", "both", BOTH],
    ["a method that a guarded class inherits", "fromBase", ONLY_A],
    ["a field on Account", "account { level }", ONLY_A],
    ["a field on User, by its class", "users(first: 1) { nodes { rank } }", ONLY_A],
    ["TypeGraphQL's decorator on a class", "byDefault", ONLY_A],
    ["which a method's roles replace", "replaced", ONLY_B],
    ["and @RecentSignin does not", "notReplaced", ONLY_A],
  ])("%s", async (_, fields, expected) => {
    const answers = await Promise.all(
      [undefined, member, a, b, ab, heldBack].map((user) => ask(fields, user)),
    );
    expect(answers.map(({ outcome }) => outcome)).toEqual(expected);
    for (const { outcome, text } of answers)
      expect(/":1}/.test(text.split('"data"')[1])).toBe(outcome === OK);
    expect(await outcomeOf(fields, key), "with a service key").toMatch(
      expected[0] === OK ? OK : /FORBIDDEN|UNAUTH/,
    );
  });

  test("the printed schema has the same rules", () => {
    expect(printSchema(server.schema).split(/\n */)).toEqual(
      expect.arrayContaining([
        "open: Int",
        'closed: Int @Authorized(roles: ["a"])',
        'inherited: Int @Authorized(roles: ["a"])',
        'fromBase: Int @Authorized(roles: ["a"])',
        'both: Int @Authorized(roles: ["a"]) @Authorized(roles: ["b"])',
        'replaced: Int @Authorized(roles: ["b"])',
        'level: Int @Authorized(roles: ["a"])',
        "recentByClass: Int @Authorized @RecentSignin",
        "maybe: String",
      ]),
    );
  });

  test("Kagiban's own fields of Account and User get no resolver", () => {
    for (const type of ["Account", "User"])
      expect(server.schema.getType(type).getFields().email.resolve).toBeUndefined();
  });

  test("@RecentSignin alone needs a recent, full session of an enabled user", async () => {
    const skip = takeClock();
    const user = await server.signUp();
    const outcomes = (as) =>
      Promise.all(["recentAlone", "recentByClass", "simple { recent }"].map((field) => outcomeOf(field, as)));
    const all = (code: string) => [code, code, code];
    expect(await outcomes(user)).toEqual(all(OK));
    expect(await outcomes(undefined)).toEqual(all(OUT));
    expect(await outcomes(key)).toEqual(all(OUT));
    expect(await outcomes(heldBack)).toEqual(all(HELD));
    await update(user, { disabled: true });
    expect(await outcomes(user)).toEqual(all(OUT));
    await update(user, { disabled: false });
    skip(10 * MINUTE);
    expect(await outcomes(user)).toEqual(all("REAUTHENTICATION_REQUIRED"));
  });
});

describe("an optional viewer", () => {
  test("is null for all but a full session of an enabled user", async () => {
    const [disabled, cutOff, unproved] = await Promise.all([userWith([]), userWith([]), userWith([])]);
    await update(disabled, { disabled: true });
    await update(cutOff, { sessionsFromMs: Date.now() + 1 });
    await update(unproved, { roles: ["staff"], totpSeed: "set" });
    expect(await outcomeOf("account { root }", unproved)).toBe("REAUTHENTICATION_REQUIRED");

    expect((await ask("maybe", member)).data).toEqual({ maybe: member.id });
    for (const user of [undefined, { token: "wrong" }, key, disabled, cutOff, heldBack, unproved])
      expect((await ask("maybe", user)).data).toEqual({ maybe: "nobody" });
  });

  test.each([
    ["Redis", Sessions.prototype, "renew"],
    ["the database", Users.prototype, "load"],
  ])("is an error while %s is down", async (_, owner, method) => {
    vi.spyOn(owner, method).mockRejectedValue(new UnavailableError());
    expect(await ask("maybe", member)).toMatchObject({
      outcome: "SERVICE_UNAVAILABLE",
      data: { maybe: null },
    });
    expect((await ask("maybe")).data).toEqual({ maybe: "nobody" });
  });
});

describe("roots", () => {
  const NAMES = { familyName: "山田", firstName: "太郎", familyNameKana: null, firstNameKana: null };

  test("an account holds no secret, also at sign-in", async () => {
    const { id, email } = a;
    const expected = { id, email, ...NAMES, roles: ["a"], createdAt: expect.any(String), totpEnabled: false };
    const signedIn = await server.send(`mutation { ${signinOf(a, "root")} }`);
    expect(JSON.parse(signedIn.data.signin.account.root)).toEqual(expected);
    expect(JSON.parse((await ask("account { root }", a)).data.account.root)).toEqual(expected);
  });

  test("a user holds no secret, and no email address that the viewer may not see", async () => {
    const { id, email } = await newTotpUser(server);
    const byAdmin = await ask(`it: userByEmail(email: "${email}") { root }`, admin);
    expect(JSON.parse(byAdmin.data.it.root)).toEqual({ id, email, ...NAMES });
    const byMember = await ask(`it: user(id: "${id}") { root }`, member);
    expect(JSON.parse(byMember.data.it.root)).toEqual({ id, email: null, ...NAMES });
  });
});

describe("in an AuthPayload", () => {
  const FIELDS = "level wallet { viewerId owner { id secondFactorStep level } }";
  const seenBy = ({ id }, level) => ({
    level,
    wallet: { viewerId: id, owner: { id, secondFactorStep: null, level } },
  });

  test.each([
    ["no token", undefined],
    ["another user's token", member],
    ["a service key", key],
    ["a held-back session's token", heldBack],
  ])("the viewer is the new session, in a request with %s", async (_, sender) => {
    const { data, error } = await server.send(`mutation { ${signinOf(a, FIELDS)} }`, {}, sender);
    expect([data.signin.account, error]).toEqual([seenBy(a, 1), undefined]);
  });

  test("the sender's roles do not count, and the sender stays the viewer of the next mutation", async () => {
    const next = `updateProfile(input: { firstName: "太郎" }) { ${FIELDS} }`;
    const answer = await server.send(`mutation { ${signinOf(b, FIELDS)} ${next} }`, {}, ab);
    expect(answer.data.signin.account).toEqual(seenBy(b, null));
    expect(answer.data.updateProfile).toEqual(seenBy(ab, 1));
    expect(codesOf(answer)).toEqual(["FORBIDDEN", "FORBIDDEN"]);
  });

  test("a held-back session gets its token and Kagiban's fields, and none of the program's", async () => {
    const fields = "secondFactorStep root level";
    const expected = { secondFactorStep: "SETUP", root: null, level: null };
    const signedIn = await server.send(`mutation { ${signinOf(heldBack, fields)} }`, {}, a);
    const read = await ask(`account { ${fields} }`, { token: signedIn.data.signin.accessToken });
    expect([signedIn.data.signin.account, read.data.account]).toEqual([expected, expected]);
    expect([...codesOf(signedIn), ...codesOf(read)]).toEqual(Array(4).fill("SECOND_FACTOR_SETUP_REQUIRED"));
  });
});

describe("what a program's field returns", () => {
  const rowsOf = (...ids: string[]) => `rows(ids: ${JSON.stringify(ids)}) { email roles name }`;

  test("a User is shown as the directory shows it", async () => {
    const fields = rowsOf(a.id, member.id, crypto.randomUUID(), "no id");
    const row = (email, roles) => ({ email, roles, name: "山田 太郎" });
    expect((await ask(fields, member)).data.rows).toEqual([
      row(null, null),
      row(member.email, null),
      null,
      null,
    ]);
    expect((await ask(rowsOf(a.id), admin)).data.rows).toEqual([row(a.email, ["a"])]);
    expect(await ask(rowsOf(a.id))).toMatchObject({ outcome: "UNAUTHENTICATED", data: { rows: [null] } });
    expect(await outcomeOf(rowsOf(a.id), heldBack)).toBe("SECOND_FACTOR_SETUP_REQUIRED");
    expect(await outcomeOf("withoutId { email }", member)).toBe("INTERNAL_SERVER_ERROR");
  });

  test("an Account is the viewer's own, or refused", async () => {
    const fields = `accountOf(id: "${a.id}") { email hasPassword }`;
    expect((await ask(fields, a)).data.accountOf).toEqual({ email: a.email, hasPassword: true });
    expect([await outcomeOf(fields, admin), await outcomeOf(fields)]).toEqual([
      "FORBIDDEN",
      "UNAUTHENTICATED",
    ]);
  });

  test("USER_DIRECTORY=admins closes a User to members", async () => {
    const user = await other.signUp();
    expect(await outcomeOf(rowsOf(user.id), user, other)).toBe("FORBIDDEN");
  });
});

test("two servers in one process share neither fields nor roles", async () => {
  const user = await userWith(["b"], other);
  expect((await ask("fromBase account { level onlyHere }", user, other)).data).toEqual({
    fromBase: 1,
    account: { level: "other", onlyHere: 1 },
  });
  expect(await outcomeOf("account { root }", user, other)).toBe("GRAPHQL_VALIDATION_FAILED");
  expect(await outcomeOf("account { onlyHere }", a)).toBe("GRAPHQL_VALIDATION_FAILED");
  expect(printSchema(createSchema(RESOLVER_CLASSES))).not.toMatch(/^ {2}(level|onlyHere|rank|wallet):/m);
});

describe("mistakes", () => {
  const build = (names: string[], warn?) => createSchema(RESOLVER_CLASSES, [], instancesOf(names), warn);

  test.each([
    ["Replaces", "Replaces.mine cannot be attached: Account has a field named email already"],
    ["OnAccount OtherServer", "Account has a field named level already"],
    ["TakesMethod", "another field of User has a method or property named email"],
    ["NamesNoType", "NamesNoType.lost cannot be attached: its class needs @Resolver(() => Type)"],
    ["Extends", "Member may not extend Account or User"],
    ["Unites", "Found may not extend Account or User, or be a union"],
    ["GuardsInput", "cannot guard the input Change"],
    ["GuardsArgs", "cannot guard the input Change"],
    ["InheritsTaken", "a field named users already"],
  ])("%s stops the start", (names, message) => {
    expect(() => build(names.split(" "))).toThrow(message);
  });

  test("a field resolver on a class that is only named Account is warned of, as release 0.1.0 started with it", () => {
    const warnings = [];
    build(["OnLookAlike"], (warning) => warnings.push(warning));
    expect(warnings).toEqual([expect.stringContaining('import Account from "kagiban"')]);
  });

  test("a field resolver on a type that nothing returns is warned of", () => {
    const warn = vi.fn();
    build(["OnUnused", "Open"], warn);
    build(["OnUnused"], warn);
    expect(warn.mock.calls).toEqual([
      ["The field resolver OnUnused.lost is left out, because no field returns Base."],
    ]);
  });
});
