// The bulk export or the Management API's users, and the files of hashes and of MFA secrets from Auth0's support.

import type { Fields } from "../rows/fields.js";
import type { Source, SourceIdentity, SourceUser } from "./source.js";

/** The provider, and the user's id there. */
const USER_ID = /^'?([\w-]+)\|(.+)$/;

/** The export extension names it `Id`. */
const idOf = (record: Fields): string | undefined => record.text("user_id", "id");
const isUser = (record: Fields): boolean =>
  USER_ID.test(idOf(record) ?? "") &&
  ["user_id", "nickname", "connection", "logins_count"].some((name) => record.has(name));
const isHash = (record: Fields): boolean =>
  record.has("_id.$oid", "tenant") || record.has("_id", "connection", "passwordHash");
const isFactor = (record: Fields): boolean => record.has("user_id", "type") && !record.has("email");

export const auth0: Source = {
  name: "auth0",
  label: "Auth0",
  recognises: (record) => isUser(record) || isHash(record) || (isFactor(record) && record.has("tenant")),
  knownFields: [
    ...`user_id _id alt_id name nickname username picture identities connection tenant multifactor
    multifactor_last_modified updated_at last_ip last_login logins_count last_password_reset locale
    phone_number phone_verified app_metadata user_metadata password_set_date password_history identifiers
    version _tmp_is_unique`.split(/\s+/),
    ...[0, 1, 2, 3].flatMap((index) => [
      `multifactor.${index}`,
      ...["provider", "user_id", "connection"].map((name) => `identities.${index}.${name}`),
    ]),
  ],
  // Its CSV has an apostrophe before every text.
  flatten: (record) =>
    Object.fromEntries(
      Object.entries(idOf(record)?.startsWith("'") ? record.values : {}).map(([name, value]) => [
        name,
        typeof value === "string" ? value.replace(/^'/, "") : value,
      ]),
    ),
  join: {
    placeOf: (record) =>
      isHash(record) || isFactor(record) ? { partOf: keyOf(record) } : { user: keyOf(record) },
    withoutUsers: "The file of hashes does not say who is blocked, and has no names. Add the bulk export.",
    partsAreUsers: isHash,
  },
  caveatOf: (samples) =>
    samples.some((sample) => !isHash(sample) && !isFactor(sample))
      ? "Auth0 exports only the fields that you ask for. Without blocked, email_verified and multifactor, " +
        "every user looks active, confirmed and without a second factor."
      : undefined,
  read(user, parts) {
    const name = user.text("name");
    return {
      id: keyOf(user),
      // Auth0 fills an empty name with the email address.
      name: name?.includes("@") ? undefined : name,
      passwordHash: parts.find(isHash)?.text("passwordHash"),
      identities: identitiesOf(user),
      ...secondFactorOf(user, parts.filter(isFactor)),
    };
  },
};

/** A user who was imported into Auth0 kept the earlier id, as `alt_id`. */
function keyOf(record: Fields): string {
  return isHash(record) ? `auth0|${record.text("alt_id", "_id.$oid", "_id")}` : (idOf(record) ?? "");
}

/** A CSV file has a column for each value, such as `identities[0].provider`. */
function identitiesOf(user: Fields): SourceIdentity[] {
  const ids = new Set([keyOf(user)]);
  for (let index = 0; user.text(`identities.${index}.provider`); index += 1) {
    const subject = user.text(`identities.${index}.user_id`);
    if (subject) ids.add(`${user.text(`identities.${index}.provider`)}|${subject}`);
  }
  return [...ids].flatMap((id) => {
    const [, provider, subject] = USER_ID.exec(id) ?? [];
    return provider ? { provider, subject } : [];
  });
}

function secondFactorOf(user: Fields, factors: Fields[]): SourceUser {
  const factorCount = factors.filter((factor) => factor.text("type") !== "recovery-code").length;
  const isEnrolled = factorCount > 0 || /\w/.test(user.text("multifactor.0", "multifactor") ?? "");
  return {
    factorCount,
    hasSecondFactor: isEnrolled || undefined,
    totpSecret: factors.find((factor) => factor.text("type") === "otp")?.text("otp_secret"),
  };
}
