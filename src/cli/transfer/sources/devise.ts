// The table of a Rails model that uses Devise, also with devise-two-factor and devise_invitable.

import type { Source } from "./source.js";

const MARKS = ["reset_password_token", "reset_password_sent_at", "remember_created_at", "sign_in_count"];

export const devise: Source = {
  name: "devise",
  label: "Devise",
  recognises: (record) => MARKS.some((name) => record.has("encrypted_password", name)),
  knownFields: [
    ...MARKS,
    ...`current_sign_in_at last_sign_in_at current_sign_in_ip last_sign_in_ip confirmation_token
      confirmation_sent_at unconfirmed_email failed_attempts unlock_token updated_at otp_secret
      encrypted_otp_secret encrypted_otp_secret_iv encrypted_otp_secret_salt consumed_timestep
      otp_required_for_login otp_backup_codes invitation_token invitation_created_at invitation_sent_at
      invitation_accepted_at invitation_limit invited_by_type invited_by_id invitations_count`.split(/\s+/),
  ],
  isInUtc: true,
  read: (user) => ({
    // Accepting an invitation clears its token.
    unconfirmed: user.text("invitation_token") !== undefined,
    // A secret is often made long before the user switches it on.
    hasSecondFactor: user.has("otp_required_for_login")
      ? user.flag("otp_required_for_login") === true
      : user.text("encrypted_otp_secret") !== undefined || undefined,
    totpSecret: user.text("otp_secret", "encrypted_otp_secret"),
  }),
};
