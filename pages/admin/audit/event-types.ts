import type { AuditEventType } from "../documents.js";

/** In the order of the filter's menu. As a record, it stops compiling when the schema gains a type. */
const TYPES: Record<AuditEventType, true> = {
  SIGNED_IN: true,
  SIGNIN_FAILED: true,
  SECOND_FACTOR_ASKED: true,
  SECOND_FACTOR_FAILED: true,
  CODE_FAILED: true,
  REAUTHENTICATED: true,
  SIGNED_OUT: true,
  SESSIONS_REVOKED: true,
  SIGNED_UP: true,
  USER_INVITED: true,
  INVITATION_WITHDRAWN: true,
  PROFILE_UPDATED: true,
  EMAIL_CHANGED: true,
  PASSWORD_SET: true,
  PASSWORD_CHANGED: true,
  PASSWORD_RESET: true,
  TOTP_ENABLED: true,
  TOTP_DISABLED: true,
  RECOVERY_CODES_RENEWED: true,
  PASSKEY_ADDED: true,
  PASSKEY_RENAMED: true,
  PASSKEY_REMOVED: true,
  IDENTITY_LINKED: true,
  IDENTITY_REMOVED: true,
  ROLES_CHANGED: true,
  SECOND_FACTOR_CLEARED: true,
  SIGNIN_WAIT_LIFTED: true,
  ACCOUNT_DISABLED: true,
  ACCOUNT_ENABLED: true,
  ACCOUNT_DELETED: true,
  USERS_IMPORTED: true,
};

export const EVENT_TYPES = Object.keys(TYPES) as AuditEventType[];
