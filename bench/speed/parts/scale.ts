import { toCursor } from "../../../src/base/input/id.js";
import { DEFAULT_PAGE_SIZE } from "../../../src/base/input/page-size.js";
import type { UserFilter } from "../../../src/core/accounts/search-filter.js";
import { FEW_USERS, PREFIXES, ROLES } from "../data/population.js";
import { latencyProbe } from "../load/client.js";
import { accountReads, type Holder, returningSignins, userPages } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import type { Workload } from "../load/workload.js";
import { figure } from "../report/figures.js";
import { atMost, compare, type Row } from "../report/table.js";
import type { Database } from "../rig/postgres.js";
import type { Rig } from "../rig/rig.js";

/** One request at a time needs less of a round than a rate does. */
const SHARE_OF_ROUND = 0.1;

type Case = [
  measure: string,
  workloadOn: (database: Database) => Workload | Promise<Workload>,
  maxRatio?: number,
];

export async function measureScale(rig: Rig): Promise<Row[]> {
  const { postgres, database: few } = rig.stores;
  const { manyUsers, rounds, roundSeconds, warmUpSeconds } = rig.sizes;
  const [holders, signers] = [await rig.holders(), await rig.signers()];
  await rig.use("both cores");
  const many = await postgres.createDatabase("many");
  await rig.populate(many, manyUsers);
  await rig.use("one core");
  const [onFew, onMany] = await Promise.all([
    rig.startKagiban("scale-few"),
    rig.startKagiban("scale-many", { DATABASE_URL: many.url }),
  ]);
  // Code that is not yet optimised would add the same time to both sides, and flatter the ratio.
  for (const [kagiban, database] of [
    [onFew, few],
    [onMany, many],
  ] as const) {
    await contender(kagiban, accountReads(holders))(warmUpSeconds);
    await contender(kagiban, await pages(database, holders, {}))(warmUpSeconds);
  }

  const searchFor = (search: string) => (database: Database) => pages(database, holders, { search });
  // The first holder is the oldest account, and so the admin.
  const filterBy = (filter: UserFilter, search?: string) => (database: Database) =>
    pages(database, holders.slice(0, 1), { search }, filter);
  const cases: Case[] = [
    ["account", () => accountReads(holders), 1.5],
    ["signin", () => returningSignins(signers), 1.5],
    ["users, first page", (database) => pages(database, holders, {}), 1.5],
    [
      "users, last page",
      async (database) => pages(database, holders, { afterId: await idBeforeLastPage(database) }),
      1.5,
    ],
    ["search, common prefix (3% of users)", searchFor(PREFIXES.common), 5],
    ["search, rare prefix (5 users)", searchFor(PREFIXES.rare), 5],
    [
      "search, without the accent",
      (database) => pages(database, holders, { search: "muller", spelled: "Müller" }),
      5,
    ],
    ["search, middling prefix (0.1%)", searchFor(PREFIXES.middling)],
    ["search, prefix of the newest 1% only", searchFor(PREFIXES.newest)],
    ["search, prefix that nobody has", searchFor(PREFIXES.absent)],
    ["filter, a role that one user has", filterBy({ role: ROLES.one }), 5],
    ["filter, a role that half have", filterBy({ role: ROLES.half }), 5],
    ["filter, a role of the newest 1% only", filterBy({ role: ROLES.newest }), 5],
    ["filter, disabled (1%)", filterBy({ disabled: true }), 5],
    ["filter, no second factor (70%)", filterBy({ totpEnabled: false }), 5],
    ["filter, two common ones that nobody has both of", filterBy({ role: ROLES.half, totpEnabled: true }), 5],
    ["filter of one user, common prefix", filterBy({ role: ROLES.one }, PREFIXES.common), 5],
    ["filter of half, common prefix", filterBy({ role: ROLES.half }, PREFIXES.common), 5],
    ["filter of half, rare prefix", filterBy({ role: ROLES.half }, PREFIXES.rare), 5],
    ["filter of 1%, common prefix", filterBy({ disabled: true }, PREFIXES.common)],
    [
      "filter of the newest 1%, common prefix that none of them has",
      filterBy({ role: ROLES.newest }, PREFIXES.common),
    ],
  ];

  const rows: Row[] = [
    {
      measure: "latency, one request at a time",
      result: `${figure(manyUsers)} users`,
      against: `${figure(FEW_USERS)} users`,
    },
  ];
  for (const [measure, workloadOn, maxRatio] of cases) {
    const { large, small } = await interleave(
      {
        large: latencyProbe(onMany.url, await workloadOn(many)),
        small: latencyProbe(onFew.url, await workloadOn(few)),
      },
      { rounds, roundSeconds: roundSeconds * SHARE_OF_ROUND, warmUpSeconds: warmUpSeconds * SHARE_OF_ROUND },
    );
    rows.push(compare(`  ${measure}`, " ms", large, small, maxRatio ? atMost(maxRatio) : undefined));
  }
  return rows;
}

/** The right page is worked out from the names themselves, so wrong search columns would show. */
async function pages(
  { client }: Database,
  holders: Holder[],
  { afterId, search, spelled = search }: { afterId?: string; search?: string; spelled?: string },
  filter: UserFilter = {},
): Promise<Workload> {
  const { rows } = await client.query(
    `select id, family_name as "familyName", first_name as "firstName" from users
     where ($1::uuid is null or id > $1) and starts_with(family_name, $2)
       and ($4::text is null or $4 = any(roles)) and disabled = coalesce($5, disabled)
       and (totp_seed is not null) = coalesce($6, totp_seed is not null)
     order by id limit $3`,
    [afterId, spelled ?? "", DEFAULT_PAGE_SIZE, filter.role, filter.disabled, filter.totpEnabled],
  );
  return userPages(holders, { after: afterId && toCursor(afterId), search, ...filter }, rows);
}

async function idBeforeLastPage({ client }: Database): Promise<string> {
  const { rows } = await client.query("select id from users order by id desc offset $1 limit 1", [
    DEFAULT_PAGE_SIZE,
  ]);
  return rows[0].id;
}
