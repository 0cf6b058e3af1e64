import { sql } from "kysely";
import type { Database } from "./tables.js";

const TABLES: readonly string[] = [
  "users",
  "passkeys",
  "audit_events",
  "outbox",
  "installation",
  "kagiban_search_keys",
  "kagiban_backfills",
  "kagiban_user_filters",
  "kagiban_event_spans",
  "kagiban_identities",
  "kagiban_webhook_deliveries",
  "kagiban_invitations",
  "kagiban_external_ids",
  "kagiban_service_keys",
];

/** What there is in and around our schema, and what the user in DATABASE_URL may do there. */
export interface Survey {
  user: string;
  encoding: string;
  schema: string;
  hasSchema: boolean;
  mayUse: boolean;
  /** Tables in the schema, or the schema itself if it is missing. */
  mayCreate: boolean;
  mayUsePlpgsql: boolean;
  /** The tables, views and types in the schema that have the name of one of our tables. */
  tables: { name: string; isOwned: boolean; isWritable: boolean }[];
  /** The other schemas that hold an installation. */
  elsewhere: string[];
}

export async function surveyOf(database: Database, schema: string | undefined): Promise<Survey> {
  // One table proves nothing: a first start of release 0.1.0 that failed has left `kagiban_migrations` behind.
  const { rows } = await sql<Survey>`
    select current_user as "user", current_setting('server_encoding') as encoding, wanted as schema,
      own.oid is not null as "hasSchema",
      coalesce(has_schema_privilege(own.oid, 'usage'), true) as "mayUse",
      coalesce(
        has_schema_privilege(own.oid, 'create'), has_database_privilege(current_database(), 'create')
      ) as "mayCreate",
      exists(select from pg_language where lanname = 'plpgsql' and has_language_privilege(oid, 'usage'))
        as "mayUsePlpgsql",
      to_json(array(
        (select json_build_object('name', relname, 'isOwned', pg_has_role(relowner, 'usage'), 'isWritable', (
          select bool_and(has_table_privilege(pg_class.oid, action))
          from unnest(array['select', 'insert', 'update', 'delete']) as action
        ))
        from pg_class where relnamespace = own.oid and relname = any(${TABLES}::text[]) order by relname)
        union all
        select json_build_object('name', typname, 'isOwned', true, 'isWritable', false)
        from pg_type where typnamespace = own.oid and typrelid = 0 and typname = any(${TABLES}::text[])
      )) as tables,
      to_json(array(
        select nspname from pg_class join pg_namespace on pg_namespace.oid = relnamespace
        where relname in ('kagiban_migrations', 'installation', 'outbox') and nspname <> wanted
        group by nspname having count(*) = 3 order by nspname
      )) as elsewhere
    from coalesce(${schema ?? null}::text, current_schema(), 'public') as wanted
    left join pg_namespace as own on nspname = wanted`.execute(database);
  return rows[0] as Survey;
}

/** For a schema without an installation. Starting one there would look as if all users were gone. */
export function misplacementOf({ schema, elsewhere }: Survey): string | undefined {
  if (elsewhere.length === 0) return undefined;
  return (
    `The schema ${schema} has no tables of Kagiban's, but ${elsewhere.join(" and ")} ` +
    `${elsewhere.length > 1 ? "have" : "has"}. To keep those users, set DATABASE_SCHEMA=${elsewhere[0]}, or move ` +
    'the tables as the guide to PostgreSQL says. To start without them, run "kagiban migrate --new-installation".'
  );
}

/** Why the migrations that are waiting would fail, and what to do about it. */
export function obstacleOf(survey: Survey, isFirst: boolean): string | undefined {
  const { user, schema, hasSchema, mayCreate, tables } = survey;
  const names = (some: Survey["tables"]): string => some.map(({ name }) => name).join(", ");
  if (isFirst && tables.length > 0) {
    return (
      `The schema ${schema} has another program's tables under names that Kagiban needs: ${names(tables)}. ` +
      "Set DATABASE_SCHEMA to a schema for Kagiban alone, such as kagiban."
    );
  }
  if (!mayCreate) {
    return hasSchema
      ? `Migrations are waiting, and ${user} may not create tables in the schema ${schema}. Make that user its owner.`
      : `The schema ${schema} is missing, and ${user} may not create it. Have an administrator run: create schema "${schema}" authorization "${user}"`;
  }
  if (!survey.mayUsePlpgsql) {
    return `Migrations are waiting, and ${user} may not use PL/pgSQL. Have an administrator run: grant usage on language plpgsql to "${user}"`;
  }
  const ofOthers = tables.filter(({ isOwned }) => !isOwned);
  if (ofOthers.length === 0) return undefined;
  return `Migrations are waiting, and ${user} does not own ${names(ofOthers)}. Run "kagiban migrate" as their owner.`;
}
