// What `aws cognito-idp list-users` or `admin-get-user` prints, or a table with a column for each attribute.

import type { Source } from "./source.js";

const SHUT_OUT = ["ARCHIVED", "COMPROMISED"];

export const cognito: Source = {
  name: "cognito",
  label: "Amazon Cognito",
  recognises: (record) =>
    record.has("cognito:username") ||
    record.has("Username", "UserCreateDate", "UserLastModifiedDate") ||
    ["Attributes", "UserAttributes", "sub"].some((name) => record.has("UserStatus", name)),
  knownFields: `Username Attributes UserAttributes UserCreateDate UserLastModifiedDate UserStatus MFAOptions
    UserMFASettingList PreferredMfaSetting cognito:username cognito:mfa_enabled cognito:user_status sub
    identities middle_name nickname preferred_username profile picture website gender birthdate zoneinfo
    locale phone_number phone_number_verified address updated_at`.split(/\s+/),
  flatten: (record) =>
    Object.fromEntries(
      [...record.list("Attributes"), ...record.list("UserAttributes")].map((attribute) => [
        attribute.text("Name"),
        attribute.get("Value"),
      ]),
    ),
  caveatOf: (samples) =>
    samples.every((sample) => sample.has("UserAttributes"))
      ? undefined
      : "Only admin-get-user says who has an authenticator app in Cognito. If anyone does, import its output.",
  read(user) {
    const status = user.text("UserStatus", "cognito:user_status") ?? "";
    const hasFactor =
      user.flag("cognito:mfa_enabled") ||
      user.list("MFAOptions").length > 0 ||
      /_/.test(user.text("UserMFASettingList.0", "UserMFASettingList", "PreferredMfaSetting") ?? "");
    return {
      id: user.text("sub", "Username", "cognito:username"),
      // Version 1 of the AWS CLI writes seconds with a fraction.
      createdAt: user
        .text("UserCreateDate")
        ?.replace(/^\d+\.\d+$/, (seconds) => `${Math.round(Number(seconds) * 1000)}`),
      disabled: SHUT_OUT.includes(status),
      unconfirmed: status === "UNCONFIRMED" || !user.flag("email_verified"),
      hasSecondFactor: hasFactor || undefined,
      identities: user.list("identities").map((row) => ({
        provider: row.text("providerName") ?? "",
        // What SAML calls a user is no `sub`, whatever the provider's name.
        subject: row.text("providerType") === "SAML" ? undefined : row.text("userId"),
      })),
    };
  },
};
