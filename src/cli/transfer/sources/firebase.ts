// What `firebase auth:export` writes, as JSON or as CSV, or the users of the Admin SDK.

import { firebaseHash } from "../hashes/source-hashes.js";
import { BadField, type Fields } from "../rows/fields.js";
import type { Source, SourceIdentity } from "./source.js";

const FIRST_PROVIDERS = ["google.com", "facebook.com", "twitter.com", "github.com"];
const LATER_PROVIDERS = [
  "apple.com",
  "microsoft.com",
  "gc.apple.com",
  "playgames.google.com",
  "linkedin.com",
  "yahoo.com",
];

const columnsOf = (providers: string[]): string[] =>
  providers.flatMap((provider) => [provider, `${provider} email`, `${provider} name`, `${provider} photo`]);

const CSV_COLUMNS = [
  ..."localId email emailVerified passwordHash salt displayName photoUrl".split(" "),
  ...columnsOf(FIRST_PROVIDERS),
  ..."createdAt lastSignedInAt phoneNumber disabled customAttributes".split(" "),
  ...columnsOf(LATER_PROVIDERS),
];
/** The oldest files end with the phone number. */
const FEWEST_CELLS = CSV_COLUMNS.indexOf("phoneNumber") + 1;

const isOfCsv = (record: Fields): boolean => record.has("google.com");

export const firebase: Source = {
  name: "firebase",
  label: "Firebase",
  recognises: (record) =>
    record.has("uid", "providerData") ||
    ["emailVerified", "providerUserInfo", "lastSignedInAt"].some((name) => record.has("localId", name)),
  knownFields: [
    ...`localId uid passwordHash salt passwordSalt photoUrl lastSignedInAt lastLoginAt phoneNumber metadata
      customAttributes customClaims providerUserInfo providerData mfaInfo multiFactor tokensValidAfterTime
      tenantId`.split(/\s+/),
    ...columnsOf([...FIRST_PROVIDERS, ...LATER_PROVIDERS]),
  ],
  columnsOf: (row) =>
    row.length >= FEWEST_CELLS &&
    /^(true|false)$/i.test(row[2] ?? "") &&
    /^\d*$/.test(row[CSV_COLUMNS.indexOf("createdAt")] ?? "")
      ? CSV_COLUMNS.slice(0, row.length)
      : undefined,
  caveatOf: (samples) =>
    samples.some(isOfCsv)
      ? "Firebase's CSV does not say who has a second factor. If anyone does, export JSON with the latest firebase-tools."
      : undefined,
  read(user) {
    // A comma in a photo's URL is not quoted. It moves the later cells, `disabled` among them.
    if (isOfCsv(user) && !/^\d+$/.test(user.text("createdAt") ?? "")) {
      throw new BadField(
        "createdAt: It is not in its place, as after a comma in a photo's URL. Export JSON.",
      );
    }
    const hash = user.text("passwordHash");
    const factors = [...user.list("mfaInfo"), ...user.list("multiFactor.enrolledFactors")];
    return {
      id: user.text("localId", "uid"),
      createdAt: user.text("metadata.creationTime"),
      passwordHash: hash && firebaseHash(hash, user.text("salt", "passwordSalt") ?? ""),
      unconfirmed: !user.flag("emailVerified"),
      hasSecondFactor: factors.length > 0 || undefined,
      identities: identitiesOf(user),
    };
  },
};

function identitiesOf(user: Fields): SourceIdentity[] {
  // Older versions did not quote the attributes, whose JSON then spills into the next cells.
  const hasSpilled = user.text("customAttributes") && !user.object("customAttributes");
  const inCells = [...FIRST_PROVIDERS, ...(hasSpilled ? [] : LATER_PROVIDERS)]
    .map((provider) => ({ provider, subject: user.text(provider) }))
    .filter(({ subject }) => subject);
  const inLists = [...user.list("providerUserInfo"), ...user.list("providerData")].map((row) => ({
    provider: row.text("providerId") ?? "",
    subject: row.text("rawId", "uid"),
  }));
  return [...inCells, ...inLists];
}
