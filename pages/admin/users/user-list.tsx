import type { VNode } from "preact";
import { useQuery } from "../../api/use-query.js";
import { date, dateAndTime } from "../../language/format.js";
import { route, useRoute } from "../../navigation.js";
import { createStore } from "../../store.js";
import { Select } from "../../ui/choice.js";
import { Icon } from "../../ui/icon.js";
import { Table } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { View } from "../../ui/view.js";
import {
  type ListedUserFragment,
  RolesInUseDocument,
  UserListDocument,
  type UserListQuery,
} from "../documents.js";
import { NothingFound, Pager, setFilter } from "../parts/listing.js";
import { Person, Roles, Status, userLink, usesPasskeyAsFactor } from "../parts/person.js";
import { SearchBox } from "../parts/search-box.js";
import { useText } from "../words/text.js";

/** The query of the list as it was last shown, so that a user's page can lead back to it. */
export const lastListQuery = createStore<Record<string, string>>({});

route.watch(({ path, query }) => {
  if (path === "/admin") lastListQuery.set(Object.fromEntries(query));
});

/** A value that the URL should not have is no filter. */
function choiceOf(value: string | null, yes: string, no: string): boolean | undefined {
  return value === yes || value === no ? value === yes : undefined;
}

/** An external id such as `42` may also start a name or an email address. Its user then leads the list. */
function usersIn(
  { user, userByExternalId, users }: UserListQuery,
  isFirstPage: boolean,
): ListedUserFragment[] {
  if (user) return [user];
  const others = users.nodes.filter(({ id }) => id !== userByExternalId?.id);
  return userByExternalId && isFirstPage ? [userByExternalId, ...others] : others;
}

export function UserList(): VNode {
  const text = useText().users;
  const { query } = useRoute();
  const search = query.get("search") ?? "";
  const filter = {
    role: query.get("role") || undefined,
    disabled: choiceOf(query.get("status"), "disabled", "enabled"),
    totpEnabled: choiceOf(query.get("totp"), "on", "off"),
  };
  const isFiltered = Object.values(filter).some((part) => part !== undefined);
  // An id that was pasted from a log finds its user.
  const list = useQuery(UserListDocument, {
    ...filter,
    search,
    id: isFiltered ? "" : search,
    externalId: isFiltered ? "" : search,
    after: query.get("after"),
  });
  const found = list.data ? usersIn(list.data, !query.get("after")) : [];
  const roles = useQuery(RolesInUseDocument, {}).data?.rolesInUse ?? [];

  function filterOf(name: string, label: string, options: [value: string, label: string][]): VNode {
    const value = options.find(([option]) => option === query.get(name))?.[0] ?? "";
    const onChange = (chosen: string): void => setFilter(name, chosen);
    return (
      <Select
        name={name}
        label={label}
        value={value}
        options={[["", text.any], ...options]}
        onChange={onChange}
      />
    );
  }

  return (
    <View title={text.title} lead={text.lead}>
      <search class="filters">
        <SearchBox
          label={text.search}
          placeholder={text.searchHint}
          value={search}
          onSearch={(typed) => setFilter("search", typed)}
        />
        {filterOf(
          "role",
          text.role,
          [...new Set(roles.concat(filter.role ?? []))].map((role) => [role, role]),
        )}
        {filterOf("status", text.status, [
          ["enabled", text.enabled],
          ["disabled", text.disabled],
        ])}
        {filterOf("totp", text.secondFactor, [
          ["on", text.on],
          ["off", text.off],
        ])}
      </search>
      <p class="unseen" role="status">
        {list.data && !list.loading && text.shown(found.length)}
      </p>
      <Loaded query={list}>
        {({ users }) => (
          <>
            <div class="card listing users" aria-busy={list.loading}>
              {found.length === 0 ? (
                <NothingFound icon="search">
                  {text.none} {search && text.searchRule}
                </NothingFound>
              ) : (
                <Table
                  label={text.title}
                  columns={[text.user, text.roles, text.status, text.secondFactor, text.joined]}
                >
                  {found.map((user) => (
                    <UserRow key={user.id} user={user} />
                  ))}
                </Table>
              )}
            </div>
            <Pager {...users.pageInfo} />
          </>
        )}
      </Loaded>
    </View>
  );
}

function UserRow({ user }: { user: ListedUserFragment }): VNode {
  const text = useText().users;
  const factor = user.totpEnabled ? text.on : usesPasskeyAsFactor(user) && text.passkey;
  return (
    <tr>
      <td class="whose">
        <Person person={user} href={userLink(user.id)} />
      </td>
      <td class="roles">{Boolean(user.roles?.length) && <Roles roles={user.roles ?? []} />}</td>
      <td class={user.disabled ? undefined : "usual"}>
        <Status disabled={user.disabled} />
      </td>
      <td class={factor ? "factor" : "factor usual"}>
        {factor && <Icon name="shield" />}
        <span class="on-phone">{text.secondFactor} </span>
        {factor || text.off}
      </td>
      <td class="when usual">
        {user.createdAt && (
          <time dateTime={user.createdAt} title={dateAndTime(user.createdAt)}>
            {date(user.createdAt)}
          </time>
        )}
      </td>
    </tr>
  );
}
