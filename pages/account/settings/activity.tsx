import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { describeDevice } from "../../activity/device.js";
import { describeEvent } from "../../activity/event-words.js";
import { useAccount } from "../../api/account.js";
import { useSigninOptions } from "../../api/session.js";
import { useQuery } from "../../api/use-query.js";
import { locale } from "../../language/format.js";
import { useLanguage } from "../../language/language.js";
import { link, useRoute } from "../../navigation.js";
import type { IconName } from "../../ui/icon.js";
import { Empty, List, Row } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { Section, View } from "../../ui/view.js";
import { ActivityDocument, type ActivityQuery } from "./documents.js";
import { Facts } from "./facts.js";
import { PATHS } from "./paths.js";
import { useText } from "./text.js";

type AuditEvent = ActivityQuery["auditEvents"]["nodes"][number];

/** By the event's type. The first match counts. */
const ICONS: readonly (readonly [IconName, RegExp])[] = [
  ["alert", /_FAILED$/],
  ["done", /^(SIGNED_IN|REAUTHENTICATED)$/],
  ["signOut", /^(SIGNED_OUT|SESSIONS_)/],
  ["key", /^PASSKEY_/],
  ["lock", /^PASSWORD_/],
  ["link", /^IDENTITY_/],
  ["mail", /^EMAIL_|INVIT/],
  ["shield", /^(TOTP|RECOVERY|SECOND_FACTOR)_/],
];

/** The cursor is in the URL, so that a reload and the back button keep the place. */
export function Activity(): VNode {
  const after = useRoute().query.get("after");
  return <Page key={after} after={after} />;
}

function Page({ after }: { after: string | null }): VNode {
  const text = useText().activity;
  const query = useQuery(ActivityDocument, { after });
  useLayoutEffect(() => {
    scrollTo(0, 0);
  }, []);
  const back = after ? { href: link(PATHS.activity), label: text.newest } : undefined;
  return (
    <View title={text.title} lead={text.lead} back={back}>
      <Loaded query={query}>
        {({ auditEvents: { nodes, pageInfo } }) => (
          <>
            {nodes.length === 0 && <Empty icon="clock">{text.none}</Empty>}
            {[...byDay(nodes)].map(([day, events]) => (
              <Section key={day} title={day}>
                <List>
                  {events.map((event) => (
                    <EventRow key={event.id} event={event} />
                  ))}
                </List>
              </Section>
            ))}
            {pageInfo.hasNextPage && (
              <div class="actions">
                <a class="button plain" href={link(PATHS.activity, { after: pageInfo.endCursor })}>
                  {text.older}
                </a>
              </div>
            )}
          </>
        )}
      </Loaded>
    </View>
  );
}

function EventRow({ event }: { event: AuditEvent }): VNode {
  const text = useText().activity;
  const language = useLanguage();
  const { id } = useAccount();
  const { type, createdAt, actorId, userAgent, ipAddress } = event;
  const { title, detail, isFailure } = describeEvent(event, language, useSigninOptions().providers);
  const byWhom = actorId && actorId !== id && text.byAdmin;
  const device = userAgent && describeDevice(userAgent, language).name;
  return (
    <Row
      icon={ICONS.find(([, types]) => types.test(type))?.[0] ?? "user"}
      title={
        <>
          <span class={isFailure ? "event failure" : "event"}>{title}</span>
          <time class="hint" dateTime={createdAt}>
            {new Date(createdAt).toLocaleTimeString(locale(), { timeStyle: "short" })}
          </time>
        </>
      }
      detail={<Facts facts={[detail, byWhom, device, ipAddress]} />}
    />
  );
}

function byDay(events: AuditEvent[]): Map<string, AuditEvent[]> {
  const days = new Map<string, AuditEvent[]>();
  for (const event of events) {
    const day = new Date(event.createdAt).toLocaleDateString(locale(), { dateStyle: "full" });
    days.set(day, [...(days.get(day) ?? []), event]);
  }
  return days;
}
