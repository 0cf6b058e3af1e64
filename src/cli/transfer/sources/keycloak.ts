// A realm's export, the admin API's users, or the tables user_entity, credential and federated_identity.

import { FileError } from "../file-error.js";
import { keycloakHash } from "../hashes/source-hashes.js";
import type { Fields } from "../rows/fields.js";
import { toWord } from "../values/flags.js";
import type { Source, SourceUser } from "./source.js";

/** Any other type counts as a second factor, because extensions for SMS and the like name their own. */
const NO_SECOND_FACTORS = ["password", "password-history", "webauthn-passwordless", "kerberos"];

const typeOf = (credential: Fields): string => toWord(credential.text("type") ?? "");

const isUser = (record: Fields): boolean =>
  ["createdTimestamp", "realmRoles", "requiredActions", "credentials"].some((name) =>
    record.has("username", "enabled", name),
  );
/** One that has no users, or one of an array of realms. */
const isRealm = (record: Fields): boolean => record.has("realm", "enabled") && !record.has("username");
const isCredential = (record: Fields): boolean => record.has("user_id", "secret_data", "credential_data");
const isIdentity = (record: Fields): boolean =>
  record.has("user_id", "identity_provider", "federated_user_id");

export const keycloak: Source = {
  name: "keycloak",
  label: "Keycloak",
  recognises: (record) => [isUser, isCredential, isIdentity, isRealm].some((is) => is(record)),
  knownFields: `username createdTimestamp totp credentials disableableCredentialTypes requiredActions
    federatedIdentities realmRoles clientRoles groups attributes notBefore clientConsents access origin
    federationLink serviceAccountClientId userProfileMetadata email_constraint realm_id
    service_account_client_link`.split(/\s+/),
  join: {
    placeOf(record) {
      if (isCredential(record) || isIdentity(record)) return { partOf: record.text("user_id") ?? "" };
      if (!isRealm(record)) return { user: record.text("id") ?? "" };
      if (record.has("users"))
        throw new FileError("The file has a list of realms. Export one, with --realm.");
      return undefined;
    },
    withoutUsers: "Add the export of user_entity.",
  },
  caveatOf: (samples) =>
    samples.some((sample) => sample.has("realm_id") || sample.has("access")) && !samples.some(isCredential)
      ? "These users come without passwords and second factors. Use kc.sh export, or add the table credential."
      : undefined,
  read(user, parts) {
    const credentials = [...user.list("credentials"), ...parts.filter(isCredential)];
    const password = credentials.find((credential) => typeOf(credential) === "password");
    const [secretData, credentialData] = [password?.get("secretData"), password?.get("credentialData")];
    return {
      email: user.text("serviceAccountClientId", "service_account_client_link") ? "" : undefined,
      createdAt: user.text("createdTimestamp"),
      passwordHash: password && keycloakHash({ ...password.values, secretData, credentialData }),
      disabled: !user.flag("enabled"),
      unconfirmed: !user.flag("emailVerified"),
      identities: [...user.list("federatedIdentities"), ...parts.filter(isIdentity)].map((row) => ({
        provider: row.text("identityProvider") ?? "",
        subject: row.text(isIdentity(row) ? "federated_user_id" : "userId"),
      })),
      ...secondFactorOf(user, credentials),
    };
  },
};

function secondFactorOf(user: Fields, credentials: Fields[]): SourceUser {
  const factors = credentials.filter((credential) => !NO_SECOND_FACTORS.includes(typeOf(credential)));
  const totp = factors.find(
    (factor) =>
      ["subType", "digits", "period", "algorithm"]
        .map((name) => factor.text(`credentialData.${name}`))
        .join() === "totp,6,30,HmacSHA1",
  );
  const secret = totp?.text("secretData.value");
  if (secret) {
    // Unless it names an encoding, the text itself is the key.
    return {
      factorCount: factors.filter((factor) => typeOf(factor) !== "recovery-authn-codes").length,
      totpSecret: totp?.text("credentialData.secretEncoding") === "BASE32" ? secret : Buffer.from(secret),
    };
  }
  if (factors.length > 0)
    return { lostFactor: "a security key, or one-time codes of another kind than ours" };
  return { hasSecondFactor: user.flag("totp") || undefined };
}
