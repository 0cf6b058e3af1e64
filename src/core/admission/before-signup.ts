import type { Caller } from "../../base/caller.js";
import { type Profile, readProfile } from "../../base/input/profile.js";
import type { NewUser } from "../accounts/users.js";
import type { Identity } from "../identities/identities.js";

/** What `beforeSignup` is told. Nothing in it depends on whether the email address has an account. */
export interface SignupAttempt {
  /** In the form that is stored. Unless a provider vouched for it, nobody has proved it yet. */
  email: string;
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
  /** The person's own writing. `{}` if there is none. */
  profile: Profile;
  /** The name in `PROVIDERS`, if the account is to get an identity. */
  provider: string | null;
  language: "en" | "ja";
  /** The best tag in `Accept-Language`, such as `de-CH`. */
  languageTag: string;
  ipAddress: string | null;
}

/** It refuses by throwing, so that the person learns why. */
export type BeforeSignup = (attempt: SignupAttempt) => void | Promise<void>;

/** A copy, field by field: the hook sees no password hash, and cannot change what is stored. */
export function attemptOf(
  user: Omit<NewUser, "id" | "passwordHash">,
  identity: Identity | undefined,
  caller: Caller,
): SignupAttempt {
  const { email, familyName, firstName, familyNameKana, firstNameKana } = user;
  return {
    email,
    familyName,
    firstName,
    familyNameKana,
    firstNameKana,
    profile: readProfile(user.kagibanProfile),
    provider: identity?.provider ?? null,
    language: caller.language,
    languageTag: caller.languageTag(),
    ipAddress: caller.ipAddress,
  };
}
