// The dashboard's CSV, which has the secrets, and the Backend API's users, which have bans and identities.

import { clerkHash } from "../hashes/source-hashes.js";
import type { Fields } from "../rows/fields.js";
import type { Source, SourceUser } from "./source.js";

const isOfDashboard = (record: Fields): boolean =>
  record.has("primary_email_address", "verified_email_addresses") || record.has("id", "password_hasher");
const isOfApi = (record: Fields): boolean => record.has("primary_email_address_id", "email_addresses");

export const clerk: Source = {
  name: "clerk",
  label: "Clerk",
  recognises: (record) => isOfDashboard(record) || isOfApi(record),
  knownFields: `username primary_email_address primary_phone_number verified_email_addresses
    unverified_email_addresses verified_phone_numbers unverified_phone_numbers totp_secret password_digest
    password_hasher object external_id image_url has_image profile_image_url primary_email_address_id
    primary_phone_number_id primary_web3_wallet_id email_addresses phone_numbers web3_wallets passkeys
    external_accounts saml_accounts enterprise_accounts password_enabled two_factor_enabled totp_enabled
    backup_code_enabled mfa_enabled_at mfa_disabled_at public_metadata private_metadata unsafe_metadata
    lockout_expires_in_seconds verification_attempts_remaining last_sign_in_at last_active_at updated_at
    delete_self_enabled create_organization_enabled legal_accepted_at locale`.split(/\s+/),
  join: {
    placeOf: (record) =>
      isOfApi(record) ? { user: record.text("id") ?? "" } : { partOf: record.text("id") ?? "" },
    withoutUsers:
      "Clerk's CSV does not say who is banned or locked, or who has a second factor by SMS. " +
      "If anyone is or does, add the users of its Backend API.",
    partsAreUsers: () => true,
  },
  read(user, [row = user]) {
    const hash = row.text("password_digest");
    return {
      ...(isOfApi(user) ? fromApi(user) : fromDashboard(user)),
      passwordHash: hash && clerkHash(hash, row.text("password_hasher") ?? ""),
      totpSecret: row.text("totp_secret"),
    };
  },
};

function fromDashboard(user: Fields): SourceUser {
  const listed = (name: string): string[] =>
    user
      .text(name)
      ?.toLowerCase()
      .match(/[^\s|,"[\]]+/g) ?? [];
  const verified = listed("verified_email_addresses");
  const email = user.text("primary_email_address") ?? verified[0] ?? listed("unverified_email_addresses")[0];
  return { email, unconfirmed: email !== undefined && !verified.includes(email.toLowerCase()) };
}

function fromApi(user: Fields): SourceUser {
  const isVerified = (row: Fields | undefined): boolean => row?.text("verification.status") === "verified";
  const primary = user
    .list("email_addresses")
    .find((row) => row.text("id") === user.text("primary_email_address_id"));
  return {
    email: primary?.text("email_address"),
    unconfirmed: !isVerified(primary),
    hasSecondFactor: user.flag("two_factor_enabled"),
    // An attempt to connect an account that was never finished is listed too.
    identities: user
      .list("external_accounts")
      .filter(isVerified)
      .map((row) => ({
        provider: row.text("provider", "object")?.replace(/^oauth_|_account$/, "") ?? "",
        subject: row.text("provider_user_id", "google_id"),
      })),
  };
}
