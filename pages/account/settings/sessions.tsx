import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { describeDevice } from "../../activity/device.js";
import { useAccount } from "../../api/account.js";
import { hasCode } from "../../api/api-error.js";
import { request } from "../../api/request.js";
import { useQuery } from "../../api/use-query.js";
import { dateAndTime, timeAgo } from "../../language/format.js";
import { useLanguage } from "../../language/language.js";
import { link } from "../../navigation.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { Form } from "../../ui/form.js";
import { Badge, List, Row } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { focusHeading, View } from "../../ui/view.js";
import {
  RevokeOtherSessionsDocument,
  RevokeSessionDocument,
  SessionsDocument,
  type SessionsQuery,
} from "./documents.js";
import { Facts } from "./facts.js";
import { PATHS } from "./paths.js";
import { useText } from "./text.js";

type Session = SessionsQuery["sessions"][number];

export function Sessions(): VNode {
  const text = useText().sessions;
  const query = useQuery(SessionsDocument, {});
  const usesPassword = useAccount().signinMethods.includes("PASSWORD");
  const [isAsking, setAsking] = useState(false);

  function report(news: string): void {
    notify(news);
    query.reload();
    // The button that has the focus, or gets it back from the dialog, is about to go.
    setTimeout(focusHeading);
  }

  async function endOthers(): Promise<void> {
    await request(RevokeOtherSessionsDocument, {});
    report(text.othersEnded);
  }

  return (
    <View title={text.title} lead={text.lead}>
      <Loaded query={query}>
        {({ sessions }) => (
          <div class="card">
            <List>
              {[...sessions].sort(byCurrentThenUse).map((session) => (
                <SessionRow key={session.id} session={session} onEnded={report} />
              ))}
            </List>
            {sessions.length > 1 && (
              <div class="actions">
                <Button look="danger" icon="signOut" onClick={() => setAsking(true)}>
                  {text.endOthers}
                </Button>
              </div>
            )}
          </div>
        )}
      </Loaded>
      <p class="hint">
        {text.stranger}{" "}
        {usesPassword ? (
          <a href={link(PATHS.password)}>{text.changePassword}</a>
        ) : (
          <a href={link(PATHS.security)}>{text.checkSecurity}</a>
        )}
      </p>
      {isAsking && (
        <ConfirmDialog
          title={text.endOthersTitle}
          lead={text.endOthersLead}
          action={endOthers}
          submit={text.endOthersSubmit}
          onClose={() => setAsking(false)}
        />
      )}
    </View>
  );
}

function SessionRow({ session, onEnded }: { session: Session; onEnded(news: string): void }): VNode {
  const text = useText().sessions;
  const { id, current, createdAt, lastUsedAt, userAgent, ipAddress } = session;
  const device = describeDevice(userAgent, useLanguage());

  async function end(): Promise<void> {
    try {
      await request(RevokeSessionDocument, { id });
      onEnded(text.ended);
    } catch (error) {
      if (!hasCode(error, "NOT_FOUND")) throw error;
      onEnded(text.endedBefore);
    }
  }

  return (
    <Row
      id={`session-${id}`}
      icon={device.isMobile ? "phone" : "laptop"}
      title={
        <>
          <bdi>{device.name}</bdi> {current && <Badge tone="accent">{text.current}</Badge>}
        </>
      }
      detail={
        <Facts
          facts={[ipAddress, !current && text.used(timeAgo(lastUsedAt)), text.since(dateAndTime(createdAt))]}
        />
      }
    >
      {!current && <Form action={end} submit={text.end} about={`session-${id}`} look="plain" />}
    </Row>
  );
}

function byCurrentThenUse(one: Session, other: Session): number {
  return Number(other.current) - Number(one.current) || other.lastUsedAt.localeCompare(one.lastUsedAt);
}
