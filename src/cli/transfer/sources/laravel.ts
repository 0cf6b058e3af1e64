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
  read: (user) => ({
    passwordHash: user.text("password"),
    // `two_factor_confirmed_at` proves nothing: it stays empty in an app that asks for no confirmation.
    lostFactor: user.text("two_factor_secret") && "TOTP with an encrypted secret",
  }),
};
