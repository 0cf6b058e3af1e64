// The tables user and account. The table twoFactor is accepted, but its secrets are encrypted.

import { betterAuthHash } from "../hashes/source-hashes.js";
import type { Fields } from "../rows/fields.js";
import { parseFlag } from "../values/flags.js";
import type { Source } from "./source.js";

/** Auth.js has the same columns, with a time in `emailVerified`. */
const isUser = (record: Fields): boolean =>
  record.has("name", "email", "image", "createdAt", "updatedAt") &&
  typeof parseFlag(record.get("emailVerified")) === "boolean";
const isAccount = (record: Fields): boolean =>
  record.has("userId", "providerId", "accountId") && !record.has("email");
const isFactor = (record: Fields): boolean => record.has("userId", "secret", "backupCodes");

export const betterAuth: Source = {
  name: "better-auth",
  label: "Better Auth",
  recognises: (record) => isUser(record) || isAccount(record) || isFactor(record),
  knownFields: `image updatedAt role banned banReason banExpires twoFactorEnabled isAnonymous username
    displayUsername phoneNumber phoneNumberVerified lastLoginMethod`.split(/\s+/),
  isInUtc: true,
  join: {
    placeOf: (record) =>
      isAccount(record) || isFactor(record)
        ? { partOf: record.text("userId") ?? "" }
        : { user: record.text("id") ?? "" },
    withoutUsers: "The email addresses are in the table user. Add its export.",
  },
  caveatOf: (samples) =>
    samples.some(isAccount)
      ? undefined
      : "Passwords and identities are in the table account. Add its export.",
  read(user, parts) {
    const accounts = parts.filter(isAccount);
    const hash = accounts.find((account) => account.text("providerId") === "credential")?.text("password");
    return {
      // An anonymous user's address is made up.
      email: user.flag("isAnonymous") ? "" : undefined,
      passwordHash: hash && betterAuthHash(hash),
      // `banned` stays true after a ban has ended, until the user signs in.
      disabled: user.flag("banned") && (!user.isSet("banExpires") || user.isInFuture("banExpires")),
      hasSecondFactor: user.flag("twoFactorEnabled") ?? (parts.some(isFactor) || undefined),
      identities: accounts.map((account) => ({
        provider: account.text("providerId") ?? "",
        subject: account.text("accountId"),
      })),
    };
  },
};
