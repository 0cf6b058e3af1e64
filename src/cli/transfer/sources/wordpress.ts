// The tables wp_users and wp_usermeta, or what `wp user list` prints.

import type { Fields } from "../rows/fields.js";
import type { Source } from "./source.js";

const isMeta = (record: Fields): boolean => record.has("user_id", "meta_key", "meta_value");

export const wordpress: Source = {
  name: "wordpress",
  label: "WordPress",
  recognises: (record) =>
    ["user_login", "user_pass", "user_registered"].some((name) => record.has("user_email", name)) ||
    isMeta(record),
  knownFields: `user_login user_pass user_nicename user_email user_url user_registered user_activation_key
    user_status display_name spam roles`.split(/\s+/),
  isInUtc: true,
  join: {
    placeOf: (record) =>
      isMeta(record) ? { partOf: record.text("user_id") ?? "" } : { user: record.text("ID") ?? "" },
    withoutUsers: "Add the export of wp_users.",
  },
  caveatOf: (samples) =>
    samples.some(isMeta)
      ? undefined
      : "wp_users does not say who has a second factor. If anyone does, add the export of wp_usermeta.",
  read(user, parts) {
    const meta = (key: string): Fields | undefined => parts.find((part) => part.text("meta_key") === key);
    // A list of the Two Factor plugin's classes, serialised by PHP or as JSON.
    const factors = JSON.stringify(meta("_two_factor_enabled_providers")?.get("meta_value") ?? "");
    return {
      email: user.text("user_email"),
      familyName: nameIn(meta("last_name"), "meta_value"),
      firstName: nameIn(meta("first_name"), "meta_value"),
      name: nameIn(user, "display_name"),
      createdAt: user.text("user_registered"),
      passwordHash: user.text("user_pass"),
      // 1 is a spammer, and 2 is a sign-up that BuddyPress has not activated.
      disabled: user.flag("spam") || (user.text("user_status") ?? "0") !== "0",
      hasSecondFactor: factors.includes("Two_Factor_") || undefined,
      factorCount: factors.match(/Two_Factor_(?!Backup_Codes)/g)?.length,
      totpSecret: factors.includes("Two_Factor_Totp")
        ? meta("_two_factor_totp_key")?.text("meta_value")
        : undefined,
    };
  },
};

/** WordPress stores names as HTML. */
function nameIn(record: Fields | undefined, field: string): string | undefined {
  return record?.text(field)?.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
}
