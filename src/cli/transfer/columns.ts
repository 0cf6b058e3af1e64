/** In the order of an export. */
export const COLUMNS = [
  "email",
  "familyName",
  "firstName",
  "familyNameKana",
  "firstNameKana",
  "id",
  "roles",
  "disabled",
  "createdAt",
  "passwordHash",
  // Not "profile": other systems' files have a column of that name, with plain text in it.
  "profileJson",
] as const;

export type Column = (typeof COLUMNS)[number];
