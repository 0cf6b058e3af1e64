// The tables auth.users, auth.identities and auth.mfa_factors, or the users of the admin API.

import type { Fields } from "../rows/fields.js";
import type { Source, SourceIdentity, SourceUser } from "./source.js";

const isUser = (record: Fields): boolean =>
  record.has("raw_user_meta_data") ||
  ["user_metadata", "instance_id", "encrypted_password"].some((name) => record.has("aud", name)) ||
  (record.has("email_confirmed_at") && record.text("role") === "authenticated");
const isIdentity = (record: Fields): boolean => record.has("identity_data", "provider");
const isFactor = (record: Fields): boolean => record.has("factor_type", "status");

export const supabase: Source = {
  name: "supabase",
  label: "Supabase",
  recognises: (record) =>
    isUser(record) || (record.has("user_id") && (isIdentity(record) || isFactor(record))),
  knownFields: `instance_id aud role email_confirmed_at confirmed_at invited_at confirmation_token
    confirmation_sent_at recovery_token recovery_sent_at email_change email_change_token_new
    email_change_token_current email_change_sent_at email_change_confirm_status last_sign_in_at
    raw_app_meta_data raw_user_meta_data app_metadata user_metadata is_super_admin updated_at phone
    phone_confirmed_at phone_change phone_change_token phone_change_sent_at reauthentication_token
    reauthentication_sent_at is_sso_user is_anonymous identities factors`.split(/\s+/),
  join: {
    placeOf: (record) =>
      isIdentity(record) || isFactor(record)
        ? { partOf: record.text("user_id") ?? "" }
        : { user: record.text("id") ?? "" },
    withoutUsers: "Add the export of auth.users.",
  },
  caveatOf: (samples) =>
    samples.some(isFactor) || samples.some((record) => record.has("user_metadata"))
      ? undefined
      : "auth.users does not say who has a second factor. If anyone does, add the export of auth.mfa_factors.",
  read(user, parts) {
    const about = user.object("raw_user_meta_data") ?? user.object("user_metadata");
    // `confirmed_at` is also set by a confirmed phone number. The admin API leaves out what is empty.
    const confirmation =
      user.has("email_confirmed_at") || user.has("phone") ? "email_confirmed_at" : "confirmed_at";
    return {
      familyName: about?.text("last_name", "family_name"),
      firstName: about?.text("first_name", "given_name"),
      name: about?.text("full_name", "name", "display_name"),
      unconfirmed: !user.isSet(confirmation),
      identities: identitiesOf(user, [...parts.filter(isIdentity), ...user.list("identities")]),
      ...secondFactorOf([...parts.filter(isFactor), ...user.list("factors")]),
    };
  },
};

/** The user's metadata has a subject too, but users can write there what they like. */
function identitiesOf(user: Fields, rows: Fields[]): SourceIdentity[] {
  const named = user.get("raw_app_meta_data.providers") ?? user.get("app_metadata.providers");
  return rows.length === 0 && Array.isArray(named)
    ? named.map((provider) => ({ provider: String(provider), subject: undefined }))
    : rows.map((row) => ({
        provider: row.text("provider") ?? "",
        subject: row.text("provider_id", "identity_data.sub"),
        tenant: row.text("identity_data.custom_claims.tid"),
      }));
}

function secondFactorOf(factors: Fields[]): SourceUser {
  const inUse = factors.filter((factor) => factor.text("status") !== "unverified");
  const totp = inUse.find((factor) => factor.text("factor_type") === "totp");
  if (inUse.length === 0) return {};
  if (!totp) return { lostFactor: "a phone or a security key" };
  return { hasSecondFactor: true, factorCount: inUse.length, totpSecret: totp.text("secret") };
}
