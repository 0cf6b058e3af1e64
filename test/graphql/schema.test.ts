import { readFileSync } from "node:fs";
import {
  buildSchema,
  isEnumType,
  isInputObjectType,
  isObjectType,
  isSpecifiedScalarType,
  print,
} from "graphql";
import { expect, test } from "vitest";
import { printSchema } from "../../scripts/print-schema.js";
import { newAdmin } from "../support/flows.js";
import { PUBLIC_FIELDS, rootFieldsOf, sampleCall } from "../support/root-fields.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";

const ADMIN_MUTATIONS = [
  "disableUser",
  "enableUser",
  "deleteUser",
  "setUserRoles",
  "revokeUserSessions",
  "clearSecondFactor",
  "liftSigninWait",
  "inviteUser",
  "resendWebhook",
  "createUser",
  "withdrawInvitation",
];

const ADMIN_QUERIES = [
  "userByEmail",
  "userByExternalId",
  "userSessions",
  "rolesInUse",
  "allAuditEvents",
  "dailyActivity",
  "userIdentities",
  "invitations",
  "failedWebhooks",
  "webhookReceivers",
];

const server = await startServer();
const member = await server.signUp();
const published = readFileSync("schema.graphql", "utf8").replaceAll("\r\n", "\n");
const schema = buildSchema(published);

const rootFields = rootFieldsOf(server.schema);

const directivesOf = (operation, field) =>
  schema
    .getRootType(operation)
    .getFields()
    [field.name].astNode.directives.map(({ name }) => name.value);

test("schema.graphql is what the server runs (if not: npm run schema)", () => {
  expect(published).toBe(printSchema(server.schema));
});

test("every type, field, argument and enum value has a description", () => {
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !isSpecifiedScalarType(type) && !type.name.startsWith("__"),
  );
  const fields = types.flatMap((type) =>
    isObjectType(type) || isInputObjectType(type) ? Object.values(type.getFields()) : [],
  );
  const values = types.flatMap((type) => (isEnumType(type) ? type.getValues() : []));
  const owners = [...fields, schema.getDirective("Authorized")];
  const parts = [...types, ...values, ...owners, ...owners.flatMap((owner) => owner.args ?? [])];
  expect(parts.length).toBeGreaterThan(80);
  expect(parts.filter((part) => !part.description).map((part) => part.name)).toEqual([]);
});

test.each(rootFields)(
  "$field.name is public, or marked @Authorized and closed without a token",
  async ({ operation, field }) => {
    const { status, outcome } = await server.send(sampleCall(operation, field));

    const isProtected = !PUBLIC_FIELDS.includes(field.name);
    expect(status).toBe(200);
    expect(outcome === "UNAUTHENTICATED").toBe(isProtected);
    expect(directivesOf(operation, field).includes("Authorized")).toBe(isProtected);
  },
);

test("every protected field but signout refuses a disabled user whose session is still there", async () => {
  const admin = await newAdmin(server);
  await server.database.updateTable("users").set({ disabled: true }).where("id", "=", admin.id).execute();
  const fields = rootFields.filter(({ field }) => ![...PUBLIC_FIELDS, "signout"].includes(field.name));
  for (const { operation, field } of fields) {
    expect((await server.send(sampleCall(operation, field), {}, admin)).outcome, field.name).toBe(
      "UNAUTHENTICATED",
    );
  }
  expect((await server.signout(admin.token)).outcome).toBe("OK");
});

test("what a stolen token must not do is marked @RecentSignin, and refused once the sign-in is old", async () => {
  const skip = takeClock();
  const { token } = await newAdmin(server);
  const marked = rootFields.filter(({ operation, field }) =>
    directivesOf(operation, field).includes("RecentSignin"),
  );
  expect(marked.map(({ field }) => field.name).sort()).toEqual(
    [
      ...["requestEmailChange", "confirmEmailChange", "deleteAccount"],
      ...["beginTotpSetup", "confirmTotpSetup", "disableTotp", "renewRecoveryCodes"],
      ...["beginPasskeySetup", "confirmPasskeySetup", "renamePasskey", "removePasskey"],
      ...["setPassword", "beginProviderLink", "confirmProviderLink", "removeIdentity"],
      ...ADMIN_MUTATIONS,
    ].sort(),
  );
  skip(10 * MINUTE - 1);
  expect((await server.call("beginTotpSetup", {}, { token })).outcome).toBe("OK");
  skip(1);
  for (const { operation, field } of marked) {
    const { outcome } = await server.send(sampleCall(operation, field), {}, { token });
    expect(outcome, field.name).toBe("REAUTHENTICATION_REQUIRED");
  }
});

test.each([...ADMIN_MUTATIONS, ...ADMIN_QUERIES])("%s is closed to members", async (name) => {
  const { operation, field } = rootFields.find((candidate) => candidate.field.name === name);
  expect((await server.send(sampleCall(operation, field), {}, member)).outcome).toBe("FORBIDDEN");
  expect(print(schema.getRootType(operation).getFields()[name].astNode)).toContain(
    '@Authorized(roles: ["admin"])',
  );
});
