import { getNamedType, getNullableType, isInputObjectType, isListType, isObjectType } from "graphql";
import { expect, test } from "vitest";
import { newEmail, PASSWORD } from "../support/api.js";
import { newAdmin } from "../support/flows.js";
import { startServer } from "../support/server.js";

const server = await startServer({
  SIGNIN_METHODS: "password,passkey,code",
  MAILS_PER_EMAIL_PER_HOUR: "1000",
});
const admin = await newAdmin(server);
const other = await server.signUp();

const BROKEN = ["long enough \0 text", "long enough \ud842 text"];
const MALFORMED_IDS = ["", "1", "' or ''='", `${other.id}0`, "f".repeat(5000)];

/** Good enough that a request gets as far as the one value that is broken. */
function soundValue(name: string, type) {
  const inner = getNullableType(type);
  if (isListType(inner)) return [];
  if (isInputObjectType(inner)) return soundValues(Object.values(inner.getFields()));
  if (/email/i.test(name)) return newEmail();
  if (/password/i.test(name)) return PASSWORD;
  if (/code/i.test(name)) return "023456";
  return { Int: 1, Boolean: false, JSONObject: {}, ID: other.id }[inner.name] ?? "text";
}

const soundValues = (fields) =>
  Object.fromEntries(
    fields
      .filter(({ name, type }) => getNullableType(type) !== type || name === "firstName")
      .map(({ name, type }) => [name, soundValue(name, type)]),
  );

/** Every way to fill in the fields with one text or id at fault. */
function brokenValues(fields) {
  return fields.flatMap(({ name, type }) => {
    const named = getNamedType(type);
    const texts = { String: BROKEN, ID: [...BROKEN, ...MALFORMED_IDS] }[named.name] ?? [];
    const values = isInputObjectType(named) ? brokenValues(Object.values(named.getFields())) : texts;
    const isList = isListType(getNullableType(type));
    return values.map((value) => ({ ...soundValues(fields), [name]: isList ? [value] : value }));
  });
}

function documentOf(operation: string, { name, args, type }) {
  const named = getNamedType(type);
  const fields = isObjectType(named) && named.getFields();
  const selection = fields ? `{ ${fields.nodes ? "nodes { id }" : "__typename"} }` : "";
  const declared = args.map((arg) => `$${arg.name}: ${arg.type}`);
  return `${operation} (${declared}) { ${name}(${args.map((arg) => `${arg.name}: $${arg.name}`)}) ${selection} }`;
}

test("in every argument, a NUL, half a surrogate pair or a malformed id is refused or finds nothing", async () => {
  const calls = ["query", "mutation"].flatMap((operation) =>
    Object.values(server.schema.getRootType(operation).getFields()).flatMap((field) =>
      brokenValues(field.args).map((variables) => ({ operation, field, variables })),
    ),
  );
  expect(calls.length).toBeGreaterThan(150);
  for (const { operation, field, variables } of calls) {
    const { outcome, data } = await server.send(documentOf(operation, field), variables, admin);
    const found = data?.[field.name];
    const isNothing = outcome === "OK" && (found === null || (found.nodes ?? found).length === 0);
    expect(
      ["BAD_USER_INPUT", "NOT_FOUND", "CODE_EXPIRED", "nothing"],
      `${field.name} ${JSON.stringify(variables)}`,
    ).toContain(isNothing ? "nothing" : outcome);
  }
});
