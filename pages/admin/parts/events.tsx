import type { VNode } from "preact";
import { describeDevice } from "../../activity/device.js";
import { describeEvent } from "../../activity/event-words.js";
import { useSigninOptions } from "../../api/session.js";
import { dateAndTime } from "../../language/format.js";
import { useLanguage } from "../../language/language.js";
import { Icon } from "../../ui/icon.js";
import { Table } from "../../ui/list.js";
import type { LoggedEventFragment } from "../documents.js";
import { useText } from "../words/text.js";
import { Person, userLink } from "./person.js";

interface Props {
  label: string;
  events: readonly LoggedEventFragment[];
  /** Adds the column that says whose account each event is about. */
  withUser?: boolean;
}

export function EventTable({ label, events, withUser }: Props): VNode {
  const text = useText().audit;
  const language = useLanguage();
  return (
    <Table label={label} columns={[text.event, ...(withUser ? [text.user] : []), text.from, text.time]}>
      {events.map((event) => (
        <tr key={event.id}>
          <td class="what">
            <What event={event} />
          </td>
          {withUser && (
            <td class="whose">
              <Whose event={event} />
            </td>
          )}
          <td class="whence">
            {event.ipAddress && (
              <span class="lines">
                <span>{event.ipAddress}</span>
                <bdi class="hint" title={event.userAgent ?? undefined}>
                  {describeDevice(event.userAgent, language).name}
                </bdi>
              </span>
            )}
          </td>
          <td class="when">
            <time dateTime={event.createdAt} title={event.createdAt}>
              {dateAndTime(event.createdAt)}
            </time>
          </td>
        </tr>
      ))}
    </Table>
  );
}

function What({ event }: { event: LoggedEventFragment }): VNode {
  const text = useText().audit;
  const { title, detail, isFailure } = describeEvent(event, useLanguage(), useSigninOptions().providers);
  const { actor, actorId, serviceKeyName, userId } = event;
  return (
    <span class="lines">
      <b class={isFailure ? "failure" : undefined}>
        {isFailure && <Icon name="alert" />}
        {title}
      </b>
      {detail && <bdi class="hint">{detail}</bdi>}
      {actorId && actorId !== userId && (
        <span class="hint">
          {text.by}
          {actor ? (
            <a href={userLink(actor.id)}>
              <bdi>{actor.name}</bdi>
            </a>
          ) : (
            <bdi title={actorId}>{serviceKeyName ? text.serviceKey(serviceKeyName) : text.deletedActor}</bdi>
          )}
        </span>
      )}
    </span>
  );
}

function Whose({ event: { user, userId, type, detail } }: { event: LoggedEventFragment }): VNode | null {
  const text = useText().audit;
  if (user) return <Person person={user} href={userLink(user.id)} />;
  // A provider's answer that was refused names nobody, with or without an account.
  if (!userId && (!type.endsWith("_FAILED") || detail?.startsWith("provider "))) return null;
  return (
    <span class="person nobody">
      <span class="avatar" aria-hidden="true" />
      <span class="lines">
        {userId ? text.deletedUser : text.noAccount}
        {userId && <span class="hint">{userId}</span>}
      </span>
    </span>
  );
}
