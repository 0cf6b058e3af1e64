import type { Profile } from "../../base/input/profile.js";

export interface NamesWithKana {
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
}

export interface User extends NamesWithKana {
  id: string;
  email: string;
  roles: string[];
  createdAt: Date;
  disabled: boolean;
  hasPassword: boolean;
  totpEnabled: boolean;
  recoveryCodesLeft: number;
}

/** What decides whether a user is let through. */
export type Standing = Pick<User, "id" | "roles" | "disabled" | "totpEnabled">;

/** As a program on the library gets it. Kagiban's own checks do not read the profile, which can be 4 KiB. */
export interface UserWithProfile extends User {
  profile: Profile;
}

/** Which of a user's sessions count: those that began at `sessionsFromMs` or later, and the spared one. */
export interface SessionCutoff {
  sessionsFromMs: number;
  sparedJti: string | null;
}
