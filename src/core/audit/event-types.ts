/** Each type of event with its meaning. Clients and stored rows rely on the names: add, but never rename. */
export const EVENT_TYPES = {
  SIGNED_UP: "The account was made: by its owner, or with `createUser` by the actor.",
  SIGNED_IN: "A session was started. `detail` says with what.",
  REAUTHENTICATED: "A session was exchanged for a recent one. `detail` says with what.",
  SIGNED_OUT: "A session ended itself.",
  SESSIONS_REVOKED: "Sessions were ended. `detail` says how many.",
  SIGNIN_FAILED:
    "A password or a passkey was wrong, a provider's answer was refused, or a disabled account tried to get in. `detail` says which.",
  SECOND_FACTOR_ASKED:
    "The password, mailed code or provider was right. If no sign-in follows, someone else may have it.",
  SECOND_FACTOR_FAILED: "The first step was right, and the code after it wrong.",
  CODE_FAILED: "An emailed code, or that of a TOTP set-up, was wrong. `detail` says what it was for.",
  PROFILE_UPDATED: "A name or a reading was changed.",
  PASSWORD_CHANGED: "The password was changed by someone who knew it.",
  PASSWORD_SET: "An account without a password was given one by its owner.",
  PASSWORD_RESET:
    "The password was set with an emailed code. All sessions were ended. Passkeys were removed, unless the user must have a second factor.",
  EMAIL_CHANGED: "The email address was changed. `detail` is the old one.",
  EMAIL_PROVED:
    "A mailed code first proved an address that came from `createUser` or an import. The earlier password, identities and sessions were removed.",
  TOTP_ENABLED: "An authenticator app was set up.",
  TOTP_DISABLED: "TOTP was turned off by its owner.",
  RECOVERY_CODES_RENEWED: "New recovery codes replaced the old.",
  PASSKEY_ADDED: "A passkey was added. `detail` is its name.",
  PASSKEY_RENAMED: "A passkey was renamed. `detail` is its new name.",
  PASSKEY_REMOVED: "A passkey was removed. `detail` is its name.",
  IDENTITY_LINKED: "An identity at a provider was linked. `detail` is the provider's name.",
  IDENTITY_REMOVED:
    "An identity was removed, by its owner, a password reset, or the first proof of the email address. `detail` is the provider's name.",
  SECOND_FACTOR_CLEARED:
    "An admin turned TOTP off. For a user who must have a second factor, that removed passkeys too.",
  ROLES_CHANGED: "The roles were set. `detail` lists them.",
  ACCOUNT_DISABLED: "An admin shut the user out.",
  ACCOUNT_ENABLED: "An admin let the user in again.",
  SIGNIN_WAIT_LIFTED: "An admin let the user try again at once after too many failures.",
  ACCOUNT_DELETED: "The account was deleted, and with it all its other events.",
  USER_INVITED:
    "An invitation was mailed. `detail` is the email address, then a space and the roles, if any. It has no `userId` until that person signs up.",
  INVITATION_WITHDRAWN: "An invitation was withdrawn. `detail` is as for `USER_INVITED`.",
  WEBHOOK_RESENT:
    "A failed webhook was sent again. It has no `userId`. `detail` is its type, a space and its id.",
  USERS_IMPORTED: "An import made accounts. It is one event, with no `userId`. `detail` says how many.",
  SERVICE_KEY_CREATED: "A service key was made. `detail` is its name. It has no `userId`.",
  SERVICE_KEY_REVOKED: "A service key was revoked. `detail` is its name. It has no `userId`.",
} as const;

export type EventType = keyof typeof EVENT_TYPES;
