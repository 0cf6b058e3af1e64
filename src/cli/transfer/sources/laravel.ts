// The table users of a Laravel app, also with Fortify's columns.

import type { Source } from "./source.js";

export const laravel: Source = {
  name: "laravel",
  label: "Laravel",
  recognises: (record) =>
    record.has("password", "remember_token") || record.has("password", "email_verified_at"),
  knownFields: `password remember_token updated_at two_factor_secret two_factor_recovery_codes
    two_factor_confirmed_at current_team_id profile_photo_path`.split(/\s+/),
  isInUtc: true,
  read(user) {
    const secret = user.text("two_factor_secret");
    // An empty `two_factor_confirmed_at` proves nothing: it stays so in an app that asks for no confirmation.
    const isInDoubt = user.has("two_factor_confirmed_at") && !user.isSet("two_factor_confirmed_at");
    return {
      passwordHash: user.text("password"),
      ...(isInDoubt
        ? { lostFactor: secret && "TOTP whose set-up may not be finished" }
        : { totpSecret: secret }),
    };
  },
};
