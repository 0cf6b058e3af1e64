import type pg from "pg";
import { searchKeysOf } from "../../../src/core/accounts/search-key.js";
import { hashPassword } from "./hash.js";
import { POPULATION, personAt, standingAt } from "./population.js";

const BATCH = 5000;

/** Fills the migrated `users` table. All users have the same password. */
export async function seedUsers(client: pg.Client, count: number): Promise<void> {
  const passwordHash = await hashPassword();
  const toRow = (index: number): object => {
    const position = (index * POPULATION) / count;
    const { client: _, ...user } = personAt(position);
    const { hasTotp, ...standing } = standingAt(position);
    const totpSeed = hasTotp ? "never opened" : null;
    return { ...user, ...searchKeysOf(user), ...standing, totpSeed, passwordHash, language: "en" };
  };
  const insert = await insertStatement(client, Object.keys(toRow(0)));

  await withoutIndexes(client, async () => {
    let inserting: Promise<unknown> | undefined;
    for (let start = 0; start < count; start += BATCH) {
      // The next batch is made while PostgreSQL takes in the last.
      const rows = JSON.stringify(Array.from({ length: BATCH }, (_, offset) => toRow(start + offset)));
      await inserting;
      inserting = client.query(insert, [rows]);
      await new Promise(setImmediate);
    }
    await inserting;
  });
  await client.query("vacuum analyze");
  // Otherwise the seed would still be going to disk during the rounds.
  await client.query("checkpoint");
}

/** It leaves out the fields that have no column, as some have none in the release's table. */
async function insertStatement(client: pg.Client, fields: string[]): Promise<string> {
  const columns = fields.map((field) => field.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));
  const { rows } = await client.query<{ field: string; attname: string; type: string }>(
    `select field, attname, format_type(atttypid, atttypmod) as type
     from unnest($1::text[], $2::name[]) as wanted (field, attname) join pg_attribute using (attname)
     where attrelid = 'users'::regclass`,
    [fields, columns],
  );
  const record = rows.map(({ field, type }) => `"${field}" ${type}`);
  return `insert into users (${rows.map(({ attname }) => attname)})
    select * from json_to_recordset($1) as batch (${record})`;
}

/** Building an index afterwards is many times faster than keeping it up row by row. */
async function withoutIndexes(client: pg.Client, work: () => Promise<void>): Promise<void> {
  const { rows: indexes } = await client.query<{ name: string; definition: string }>(
    `select indexrelid::regclass as name, pg_get_indexdef(indexrelid) as definition
     from pg_index where indrelid = 'users'::regclass and not indisunique`,
  );
  for (const { name } of indexes) await client.query(`drop index ${name}`);
  await work();
  for (const { definition } of indexes) await client.query(definition);
}
