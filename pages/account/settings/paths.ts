/** Apps link to these, so a path that has been released stays. */
export const PATHS = {
  profile: "/account",
  email: "/account/email",
  emailCode: "/account/email/code",
  security: "/account/security",
  password: "/account/security/password",
  authenticator: "/account/security/authenticator",
  recoveryCodes: "/account/security/recovery-codes",
  secondFactor: "/account/second-factor",
  sessions: "/account/sessions",
  activity: "/account/activity",
  data: "/account/data",
} as const;
