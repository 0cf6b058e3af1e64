export interface Profile {
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
}

export interface User extends Profile {
  id: string;
  email: string;
  roles: string[];
  createdAt: Date;
  disabled: boolean;
  hasPassword: boolean;
  totpEnabled: boolean;
  recoveryCodesLeft: number;
}

/** Which of a user's sessions count: those that began at `sessionsFromMs` or later, and the spared one. */
export interface SessionCutoff {
  sessionsFromMs: number;
  sparedJti: string | null;
}
