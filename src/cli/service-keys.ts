import type { Command } from "commander";
import { Fault } from "../base/input/fault.js";
import { parseId } from "../base/input/id.js";
import { parseLine } from "../base/input/text.js";
import { hashOfKey, KEY_PREFIX } from "../core/service-keys/key-text.js";
import { withDatabase, withDatabaseAsItIs } from "./with-database.js";

const MAX_NAME_CHARACTERS = 100;

export function addServiceKeys(program: Command): void {
  const keys = program.command("service-keys").description("let backends use the admin's fields");
  keys
    .command("create")
    .description("make a key, and print it once; only its hash is stored")
    .argument("<name>", "what the audit log calls it")
    .option("--read-only", "it may run queries, but no mutations")
    .addHelpText("after", "\nExample:\n  kagiban service-keys create billing --read-only > billing.key")
    .action(create);
  keys
    .command("list")
    .description("list the keys: name, access, creation, last use, revocation and id, with tabs between")
    .addHelpText("after", "\nExample:\n  kagiban service-keys list")
    .action(list);
  keys
    .command("revoke")
    .description("refuse a key from the next request on")
    .argument("<name>", "its name, its id, or the key itself")
    .addHelpText("after", "\nExample:\n  kagiban service-keys revoke billing")
    .action(revoke);
}

async function create(
  typed: string,
  { readOnly = false }: { readOnly?: boolean },
  command: Command,
): Promise<void> {
  const name = nameOf(typed, command);
  if (parseId(name)) command.error("error: <name>: A name must not look like an id.");
  const { createKey } = await import("../features/service-keys/key-ring.js");
  console.log(await withDatabase((database) => createKey(database, name, readOnly)));
  console.error(`The service key ${name} is made. Keep it now: it cannot be shown again.`);
}

async function list(): Promise<void> {
  const { listKeys } = await import("../features/service-keys/key-ring.js");
  const keys = await withDatabaseAsItIs(listKeys);
  for (const { id, name, isReadOnly, createdAt, lastUsedAt, revokedAt } of keys) {
    const columns = [
      name,
      isReadOnly ? "read-only" : "read-write",
      `created ${createdAt.toISOString()}`,
      lastUsedAt ? `last used ${lastUsedAt.toISOString()}` : "never used",
      revokedAt ? `revoked ${revokedAt.toISOString()}` : "active",
      id,
    ];
    console.log(columns.join("\t"));
  }
  if (keys.length === 0) console.error("There is no service key.");
}

async function revoke(typed: string, _options: object, command: Command): Promise<void> {
  const [keyHash, id] = [hashOfKey(typed.trim()), parseId(typed)];
  const value = keyHash ?? id ?? nameOf(typed, command);
  const column = keyHash ? "keyHash" : id ? "id" : "name";
  const { revokeKey } = await import("../features/service-keys/key-ring.js");
  const key = await withDatabase((database) => revokeKey(database, column, value));
  if (!key) throw new Error('There is no such service key. "kagiban service-keys list" shows their names.');
  console.log(`The service key ${key.name} ${key.wasLive ? "is revoked" : "was revoked already"}.`);
}

/** Names are logged, so a key that was pasted in the wrong place must not become one. */
function nameOf(typed: string, command: Command): string {
  const name = parseLine(typed.normalize("NFC"), MAX_NAME_CHARACTERS);
  if (name instanceof Fault) return command.error(`error: <name>: ${name.text.en}`);
  if (!name) return command.error("error: <name>: Give a name, such as billing.");
  if (name.includes(KEY_PREFIX))
    return command.error("error: <name>: This looks like a key, or a part of one.");
  return name;
}
