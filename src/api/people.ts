// Users as the fields of a program on the library get them. Kagiban's own roots can hold a password hash or a
// TOTP seed, and requests share them, so these copy by name.

import { type AccountType, UserType } from "./user-types.js";

/** A user as the viewer may see them. */
export interface User {
  id: string;
  /** Null unless it is the viewer's own, the viewer is an admin, or `USER_DIRECTORY` is `emails`. */
  email: string | null;
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
}

/** Kagiban's GraphQL type, as in `@Resolver(() => User)` and `@Field(() => User)`. */
export const User: new () => User = UserType;

export function userRootOf({ id, email, familyName, firstName, familyNameKana, firstNameKana }: User): User {
  return { id, email, familyName, firstName, familyNameKana, firstNameKana };
}

export function accountRootOf(account: AccountType): Omit<AccountType, "recoveryCodesLeft"> {
  const { email, roles, createdAt, totpEnabled } = account;
  return { ...userRootOf(account), email, roles: [...roles], createdAt: new Date(createdAt), totpEnabled };
}
