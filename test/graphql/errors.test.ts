import fc from "fast-check";
import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { newEmail, PASSWORD } from "../support/api.js";
import { RegisterUserDocument, SigninDocument } from "../support/documents.js";
import { startServer } from "../support/server.js";
import { until } from "../support/time.js";

const server = await startServer();
const SECRET = "hunter7391";
const japanese = { headers: { "accept-language": "ja" } };

async function logLineOf({ headers }) {
  const find = () => server.logs.find(({ requestId }) => requestId === headers.get("x-request-id"));
  await until(find);
  return find();
}

describe("variables that do not fit", () => {
  test.each([
    [{ input: { password: SECRET } }, ["email:REQUIRED"]],
    [
      { input: { email: null, password: SECRET, pasword: SECRET } },
      ["email:REQUIRED", "pasword:UNKNOWN_FIELD"],
    ],
    [{ input: { email: "a@example.com", password: [SECRET] } }, ["password:INVALID_TYPE"]],
    [{ input: { email: "a@example.com", password: 7391 } }, ["password:INVALID_TYPE"]],
    [{ input: SECRET }, ["input:INVALID_TYPE"]],
    [{ password: SECRET }, ["input:REQUIRED"]],
  ])("are named, and their values are not repeated (%#)", async (variables, faults) => {
    const answer = await server.send(SigninDocument, variables);
    expect(answer).toMatchObject({ status: 400, outcome: "BAD_USER_INPUT", faults });
    expect(answer.text).not.toContain("7391");
  });

  test("a code sent as a number is refused, since it has lost its leading zeros", async () => {
    const answer = await server.send(RegisterUserDocument, {
      input: { temporaryUserId: "x", confirmCode: 23456 },
    });
    expect(answer.faults).toEqual(["confirmCode:INVALID_TYPE"]);
    expect(answer.text).not.toContain("23456");
  });
});

describe("a document that does not parse or validate", () => {
  const signin = (input: string) => `mutation { signin(input: ${input}) { accessToken } }`;

  test.each([
    [
      signin(`{ password: "${SECRET}" }`),
      'Field "SigninInput.email" of required type "String!" was not provided.',
    ],
    [signin(`{ email: "a", password: 7391 }`), "String cannot represent a non string value."],
    [signin(`{ email: "a", password: ${SECRET} }`), "String cannot represent a non string value."],
    [signin(`"${SECRET}"`), 'Expected value of type "SigninInput!".'],
    [signin(`{ email: "a", password "${SECRET}" }`), 'Syntax Error: Expected ":", found String.'],
    [
      signin(`{ email: "a", password: "a" """${SECRET}\n""" }`),
      "Syntax Error: Expected Name, found BlockString.",
    ],
    [
      signin(`{ email: "a", password: "\\u{7391${SECRET}}" }`),
      "Syntax Error: Invalid Unicode escape sequence.",
    ],
    ["{ acount { id } }", 'Cannot query field "acount" on type "Query". Did you mean "account"?'],
    ["subscription { account { id } }", "This server has no subscriptions."],
  ])("says what is wrong without quoting a value (%#)", async (document, message) => {
    const { status, error } = await server.send(document);
    expect([status, error.message]).toEqual([400, message]);
  });

  test("never quotes a string, wherever a typo falls", async () => {
    const tokens =
      `mutation { signin ( input : { email : "a" password : "${SECRET}" } ) { accessToken } }`.split(" ");
    const typo = fc.tuple(
      fc.nat(tokens.length),
      fc.nat(2),
      fc.constantFrom("", ..."{}[]():$@!=", "x", "1", "null", "..."),
    );
    await fc.assert(
      fc.asyncProperty(typo, async ([at, length, replacement]) => {
        const answer = await server.send(tokens.toSpliced(at, length, replacement).join(" "));
        expect(answer.text).not.toContain(SECRET);
        expect(answer.outcome).not.toBe("INTERNAL_SERVER_ERROR");
      }),
      { seed: 2026, numRuns: 300 },
    );
  });
});

test("messages follow Accept-Language, and codes do not", async () => {
  const message = async (acceptLanguage: string) =>
    (await server.send("{ account { id } }", {}, { headers: { "accept-language": acceptLanguage } })).error
      .message;
  for (const header of ["ja", "JA-jp", "ja_JP", "fr, ja;q=0.8, en;q=0.5", "en;q=0.1, ja"]) {
    expect(await message(header)).toContain("サインイン");
  }
  for (const header of ["", "*", "fr", "en-US, ja;q=0.9", "ja;q=0", "jav", ";;;"]) {
    expect(await message(header)).toContain("not signed in");
  }

  expect((await server.register({ password: "short" }, japanese)).error.extensions).toEqual({
    code: "BAD_USER_INPUT",
    fields: [{ field: "password", code: "TOO_SHORT", message: "8文字以上で入力してください。" }],
  });
  expect((await server.send("{", {}, japanese)).error.message).toMatch(/^クエリの構文が正しくありません。/);
});

test("a fault of the server shows no stack, SQL or row, to the client or in the log", async () => {
  const { id, code, email } = await server.beginSignup();
  await sql`alter table users add constraint closed check (false) not valid`.execute(server.database);
  const answer = await server.confirm(id, code);
  await sql`alter table users drop constraint closed`.execute(server.database);

  expect(answer.status).toBe(200);
  expect(answer.error).toEqual({
    message: "Something went wrong on the server.",
    extensions: { code: "INTERNAL_SERVER_ERROR" },
    locations: expect.any(Array),
    path: ["registerUser"],
  });
  const line = await logLineOf(answer);
  expect(line).toMatchObject({ level: "error", operation: "RegisterUser", error: { code: "23514" } });
  expect(JSON.stringify(line)).not.toMatch(new RegExp(`argon2|insert|constraint|${email}| at `));
});

test("the log has a line for each request, and no password, code, token or address", async () => {
  const { id, code, email } = await server.beginSignup();
  const { accessToken } = (await server.confirm(id, code)).data.registerUser;
  await server.account(accessToken);
  await fetch(`${server.url}/graphql?query={x}&variables={"password":"${SECRET}"}`);
  await fetch(`${server.url}/${SECRET}`);
  const last = await server.signin(newEmail(), SECRET, { client: "203.0.113.9" });

  expect(await logLineOf(last)).toMatchObject({
    level: "info",
    route: "/graphql",
    status: 200,
    client: "203.0.113.9",
    operation: "Signin",
    errorCodes: ["INVALID_CREDENTIALS"],
  });
  const log = JSON.stringify(server.logs);
  for (const secret of [SECRET, PASSWORD, accessToken.split(".")[2], id, email])
    expect(log).not.toContain(secret);
  expect(log).not.toMatch(new RegExp(`\\b${code}\\b`));
});

test.each([
  ["203.0.113.9", "203.0.113.9"],
  ['"[2001:db8::1%a"b\\]:80"', "127.0.0.1"],
  ['"[2001:db8::1%eth0]:80"', "2001:db8::/64"],
])("the lines of an answer and of a refusal have the same fields (from %s)", async (client, logged) => {
  const lineOf = async (query: string) => logLineOf(await server.send(query, {}, { client }));
  const [answered, refused] = [
    await lineOf("mutation Begin { beginPasskeySignin { __typename } }"),
    await lineOf("mutation Begin { signout }"),
  ];
  const varying = { time: expect.any(String), requestId: expect.any(String), ms: expect.any(Number) };
  const { errorCodes, ...common } = refused;
  expect([errorCodes, common.client]).toEqual([["UNAUTHENTICATED"], logged]);
  expect(answered).toEqual({ ...common, ...varying, field: "beginPasskeySignin" });
});
