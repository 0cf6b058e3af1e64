// What `dumpdata` writes, or the same models as tables: the users, and those of django-allauth, django-otp and
// Python Social Auth.

import { FileError } from "../file-error.js";
import type { Fields } from "../rows/fields.js";
import type { Source, SourceUser } from "./source.js";

/** A project can have its own model of users. django-simple-history keeps copies, also of deleted users. */
const isUser = (record: Fields): boolean =>
  record.has("password", "last_login") && !record.has("history_date");
const isAddress = (record: Fields): boolean => record.has("email", "verified", "primary");
const isIdentity = (record: Fields): boolean => record.has("provider", "uid", "extra_data");
const isAuthenticator = (record: Fields): boolean => record.has("type", "data", "last_used_at");
const isDevice = (record: Fields): boolean =>
  record.has("confirmed", "t0") ||
  (record.has("confirmed") && /(?<!static)device$/.test(record.text("model") ?? ""));
const isPart = (record: Fields): boolean =>
  (record.has("user") || record.has("user_id")) &&
  [isAddress, isIdentity, isAuthenticator, isDevice].some((is) => is(record));

export const django: Source = {
  name: "django",
  label: "Django",
  recognises: (record) =>
    record.has("model", "fields") ||
    (isUser(record) && (record.has("is_superuser") || record.has("date_joined"))) ||
    isPart(record),
  knownFields:
    "model pk fields password last_login is_superuser is_staff username date_joined groups user_permissions".split(
      " ",
    ),
  isInUtc: true,
  flatten: (record) => ({ ...record.object("fields")?.values, model: record.get("model") }),
  join: {
    placeOf(record) {
      if (isUser(record)) return { user: record.text("pk", "id") ?? "" };
      if (!isPart(record)) return undefined;
      const user = record.text("user", "user_id");
      if (!user)
        throw new FileError("The dump names users by natural keys. Run dumpdata without --natural-foreign.");
      return { partOf: user };
    },
    isMixed: true,
    isAddress,
    withoutUsers: "Add the users: dumpdata auth.user, or your own model of users.",
  },
  read(user, parts) {
    const password = user.text("password");
    const email = user.text("email")?.toLowerCase();
    const addresses = parts.filter(isAddress);
    const address = addresses.find((row) => row.text("email")?.toLowerCase() === email);
    return {
      id: user.text("pk"),
      createdAt: user.text("date_joined"),
      // "!" marks a password as unusable.
      passwordHash: password?.startsWith("!") ? undefined : password,
      unconfirmed: addresses.length > 0 && !address?.flag("verified"),
      identities: parts
        .filter(isIdentity)
        .map((row) => ({ provider: row.text("provider") ?? "", subject: row.text("uid") })),
      ...secondFactorOf(parts),
    };
  },
};

function secondFactorOf(parts: readonly Fields[]): SourceUser {
  const authenticators = parts.filter((row) => isAuthenticator(row) && row.text("type") !== "recovery_codes");
  const devices = parts.filter((row) => isDevice(row) && row.flag("confirmed"));
  const key = devices
    .find((device) => ["step", "t0", "digits"].map((name) => device.text(name)).join() === "30,0,6")
    ?.text("key");
  const factorCount = authenticators.length + devices.length;
  return {
    factorCount,
    hasSecondFactor: factorCount > 0 || undefined,
    totpSecret: /^([0-9a-f]{2})+$/i.test(key ?? "")
      ? Buffer.from(key ?? "", "hex")
      : authenticators.find((row) => row.text("type") === "totp")?.text("data.secret"),
  };
}
