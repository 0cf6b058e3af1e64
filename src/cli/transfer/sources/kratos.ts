// The admin API's identities, or the tables identities, identity_credentials and identity_verifiable_addresses.

import type { Fields } from "../rows/fields.js";
import type { Source, SourceUser } from "./source.js";

const isUser = (record: Fields): boolean => record.has("schema_id", "traits");
const isCredential = (record: Fields): boolean => record.has("identity_id", "config");
const isAddress = (record: Fields): boolean => record.has("identity_id", "via", "verified");

export const kratos: Source = {
  name: "kratos",
  label: "Ory Kratos",
  recognises: (record) => isUser(record) || isCredential(record) || isAddress(record),
  knownFields: `schema_id schema_url state state_changed_at traits credentials verifiable_addresses
    recovery_addresses metadata_public metadata_admin updated_at organization_id external_id nid
    available_aal`.split(/\s+/),
  isInUtc: true,
  join: {
    placeOf: (record) =>
      isUser(record) ? { user: record.text("id") ?? "" } : { partOf: record.text("identity_id") ?? "" },
    withoutUsers: "Add the export of the table identities.",
  },
  caveatOf(samples) {
    if (samples.some((sample) => sample.has("schema_url"))) {
      return samples.some((sample) => sample.has("credentials"))
        ? undefined
        : "These identities come without passwords and second factors. Export them with include_credential.";
    }
    return samples.some(isCredential) && samples.some(isAddress)
      ? undefined
      : "Passwords, second factors and unconfirmed addresses are in other tables. Add identity_credentials and identity_verifiable_addresses.";
  },
  read(user, parts) {
    const addresses = [...user.list("verifiable_addresses"), ...parts.filter(isAddress)].filter(
      (address) => address.text("via") === "email",
    );
    const email = user.text("traits.email", "traits.emails.0") ?? addresses[0]?.text("value");
    const address = addresses.find((row) => row.text("value")?.toLowerCase() === email?.toLowerCase());
    const credentials = [
      ...["password", "oidc", "totp", "webauthn", "lookup_secret"].flatMap(
        (type) => user.object(`credentials.${type}`) ?? [],
      ),
      ...parts.filter(isCredential),
    ];
    return {
      email,
      familyName: user.text("traits.name.last", "traits.last_name", "traits.family_name"),
      firstName: user.text("traits.name.first", "traits.first_name", "traits.given_name"),
      name: user.object("traits.name") ? undefined : user.text("traits.name", "traits.full_name"),
      passwordHash: configured(credentials, "hashed_password"),
      disabled: (user.text("state") ?? "active") !== "active",
      unconfirmed: addresses.length > 0 && !address?.flag("verified"),
      identities: credentials
        .flatMap((credential) => credential.list("config.providers"))
        .map((row) => ({ provider: row.text("provider") ?? "", subject: row.text("subject") })),
      ...secondFactorOf(user, credentials),
    };
  },
};

function configured(credentials: Fields[], name: string): string | undefined {
  return credentials.map((credential) => credential.text(`config.${name}`)).find(Boolean);
}

function secondFactorOf(user: Fields, credentials: Fields[]): SourceUser {
  const keys = credentials
    .flatMap((credential) => credential.list("config.credentials"))
    .filter((key) => !key.flag("is_passwordless"));
  const totpSecret = configured(credentials, "totp_url");
  const isFactor = (credential: Fields): boolean =>
    credential.object("config")
      ? credential.list("config.recovery_codes").length > 0
      : // Without `include_credential`, the API names only the type.
        ["totp", "webauthn", "lookup_secret"].includes(credential.text("type") ?? "");
  return {
    factorCount: keys.length + (totpSecret ? 1 : 0),
    hasSecondFactor:
      user.text("available_aal") === "aal2" || keys.length > 0 || credentials.some(isFactor) || undefined,
    totpSecret,
  };
}
