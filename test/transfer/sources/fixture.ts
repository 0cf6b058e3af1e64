// What the made-up exports share. Each user's email address says what is special about them.

export interface Fixture {
  title: string;
  /** The records of each file. */
  files: object[][];
  /** The key that holds the records in the system's own JSON. */
  holder?: string;
  /** For files that only make sense as JSON, or that are text already. */
  forms?: Record<string, string[]>;
  pepper?: string;
  /** Of the user `ok`. The name is "family|first", or a whole name. */
  ok: { id: string; name: string; isUndated?: boolean };
  /** Everyone who comes in, by the local part of their email address, and what they come with. */
  users: Record<string, string>;
  /** Counts of the summary. Those that are not named are 0. */
  left?: { deleted?: number; withoutEmail?: number; factors?: number; identities?: number };
  /** What the import must warn of. Without it, there must be no warning. */
  warning?: RegExp;
}

export const OLD_PASSWORD = "pässword-one 1";
/** Made with PHP's password_hash. */
export const BCRYPT = "$2y$04$Crqmvn316tH/2xyn9nI3ruA8.MRMsYutQql6YN54LQ8We.Kl0k4Eq";

/** One key, as text and in base 32. */
export const TOTP_TEXT = "Kagiban0Kagiban1Kagi";
export const TOTP_SECRET = "JNQWO2LCMFXDAS3BM5UWEYLOGFFWCZ3J";

export const CREATED = "2024-04-21T09:30:00.000Z";
export const CREATED_MS = Date.parse(CREATED);
/** As a database shows it, in UTC. */
export const CREATED_SQL = "2024-04-21 09:30:00";

export const APPLE_SUBJECT = "001234.0123456789abcdef0123456789abcdef.0930";

export const at = (name: string) => `${name}@example.com`;
export const uuidOf = (number: number) => `00000000-0000-4000-8000-${`${number}`.padStart(12, "0")}`;

/** One record for each entry, from what all of them have. They are numbered from 1. */
export const recordsOf = (
  common: (name: string, number: number) => object,
  special: Record<string, object>,
) => Object.entries(special).map(([name, fields], index) => ({ ...common(name, index + 1), ...fields }));
