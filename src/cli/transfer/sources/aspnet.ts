// ASP.NET Identity's tables AspNetUsers, AspNetUserLogins and AspNetUserTokens.

import type { Fields } from "../rows/fields.js";
import type { Source } from "./source.js";

const isUser = (record: Fields): boolean =>
  ["SecurityStamp", "NormalizedUserName", "LockoutEnabled"].some((name) => record.has("Email", name));
const isPart = (record: Fields): boolean =>
  record.has("UserId", "LoginProvider", "ProviderKey") ||
  record.has("UserId", "LoginProvider", "Name", "Value");

export const aspnet: Source = {
  name: "aspnet",
  label: "ASP.NET Identity",
  recognises: (record) => isUser(record) || isPart(record),
  knownFields: `UserName NormalizedUserName NormalizedEmail SecurityStamp ConcurrencyStamp PhoneNumber
    PhoneNumberConfirmed TwoFactorEnabled LockoutEnd LockoutEndDateUtc LockoutEnabled AccessFailedCount
    Discriminator`.split(/\s+/),
  isInUtc: true,
  join: {
    placeOf: (record) =>
      isPart(record) ? { partOf: record.text("UserId") ?? "" } : { user: record.text("Id") ?? "" },
    withoutUsers: "Add the export of AspNetUsers.",
  },
  read: (user, parts) => ({
    // `LockoutEnabled` says only that the user can be locked out.
    disabled:
      user.flag("LockoutEnabled") !== false &&
      (user.isInFuture("LockoutEnd") || user.isInFuture("LockoutEndDateUtc")),
    unconfirmed: user.flag("EmailConfirmed") === false,
    // The key is made when the user first opens the page that shows it.
    hasSecondFactor: user.flag("TwoFactorEnabled"),
    totpSecret: parts.find((part) => part.text("Name") === "AuthenticatorKey")?.text("Value"),
    identities: parts
      .filter((part) => part.has("ProviderKey"))
      .map((login) => ({ provider: login.text("LoginProvider") ?? "", subject: login.text("ProviderKey") })),
  }),
};
