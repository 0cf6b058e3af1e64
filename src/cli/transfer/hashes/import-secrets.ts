import { randomBytes } from "node:crypto";
import type { Vault } from "../../../platform/keys/vault.js";
import { writePeppered } from "../../../platform/passwords/hash-format.js";
import { HashSecrets } from "../../../platform/passwords/hash-secrets.js";
import type { Database } from "../../../platform/storage/database/tables.js";
import { FileError } from "../file-error.js";
import type { Refusal } from "../values/refusal.js";
import { DAMAGED, derivedKey, refuseHash } from "./hash-parts.js";
import { type FirebaseConfig, readFirebaseConfig, readPepper } from "./secret-files.js";

/** Hashes that carry their own signer key or pepper come from a few apps at most. */
const MAX_SECRETS = 100;

const TOO_MANY = refuseHash(`One import can bring at most ${MAX_SECRETS} different signer keys and peppers.`);
const NO_CONFIG =
  "The file has hashes of Firebase's, which cannot be checked without the project's hash parameters. Copy them " +
  "from Firebase's console (Authentication, Users, Password hash parameters) into a file, and add " +
  "--firebase-hash-config FILE.";

/** The signer keys and the pepper that one import's hashes need. They stay in memory until `store`. */
export class ImportSecrets {
  /** By the secret in base64. */
  private readonly ids = new Map<string, string>();

  static async read(paths: { firebaseHashConfig?: string; pepperFile?: string }): Promise<ImportSecrets> {
    const { firebaseHashConfig, pepperFile } = paths;
    return new ImportSecrets(
      firebaseHashConfig === undefined ? undefined : await readFirebaseConfig(firebaseHashConfig),
      pepperFile === undefined ? undefined : await readPepper(pepperFile),
    );
  }

  constructor(
    private readonly firebase?: FirebaseConfig,
    private readonly pepper?: Buffer,
  ) {}

  /** The hash is the signer key, encrypted. So the two have the same length. */
  firebaseHash(salt: Buffer | undefined, key: Buffer | undefined, config = this.firebase): string | Refusal {
    if (!config) throw new FileError(NO_CONFIG);
    const { signerKey, separator, n, r, p } = config;
    if (!salt?.length || !key) return DAMAGED;
    if (key.length !== signerKey.length) {
      return refuseHash("The hash and the signer key differ in length, so one of them is cut short.");
    }
    const secretId = this.idOf(signerKey);
    if (!secretId) return TOO_MANY;
    return derivedKey({ kind: "firebase-scrypt", secretId, n, r, p }, Buffer.concat([salt, separator]), key);
  }

  withPepper(hash: string, pepper = this.pepper): string | Refusal {
    if (!pepper) return hash;
    const secretId = this.idOf(pepper);
    return secretId ? writePeppered(secretId, hash) : TOO_MANY;
  }

  /** Call in the transaction that creates the users. It opens the vault only if a hash names a secret. */
  async store(transaction: Database, openVault: () => Promise<Vault>): Promise<void> {
    if (this.ids.size === 0) return;
    const stored = new HashSecrets(transaction, await openVault());
    for (const [secret, id] of this.ids) await stored.add(id, Buffer.from(secret, "base64"));
  }

  /** Random, so that it says nothing about the secret. */
  private idOf(secret: Buffer): string | undefined {
    const base64 = secret.toString("base64");
    if (!this.ids.has(base64) && this.ids.size < MAX_SECRETS)
      this.ids.set(base64, randomBytes(8).toString("hex"));
    return this.ids.get(base64);
  }
}
