import { acceptFields } from "../../base/input/fault.js";
import { parseCursor, parseId } from "../../base/input/id.js";
import { parsePageSize } from "../../base/input/page-size.js";
import { type Page, type PageRequest, toPage } from "../../base/page.js";
import type { User, Users } from "../../core/accounts/users.js";
import { type AuditEvent, type AuditLog, asSeenBy, type EventFilter } from "../../core/audit/audit-log.js";
import type { EventType } from "../../core/audit/event-types.js";
import type { ServiceKeys } from "../../core/service-keys/service-keys.js";
import type { Viewer } from "../../core/sessions/viewer.js";

interface Parts {
  audit: AuditLog;
  users: Users;
  serviceKeys: ServiceKeys;
}

interface NamedEvent extends AuditEvent {
  user?: User;
  actor?: User;
  serviceKeyName?: string;
}

/** The audit log as users and admins read it. */
export class AuditTrail {
  constructor(private readonly parts: Parts) {}

  async ofViewer(viewer: Viewer, request: PageRequest): Promise<Page<AuditEvent>> {
    const events = await this.list(request, { userId: viewer.id });
    return toPage(
      events.map((event) => asSeenBy(viewer.id, event)),
      request,
    );
  }

  async ofEveryone(
    request: PageRequest & { userId?: string | null; type?: EventType | null },
  ): Promise<Page<NamedEvent>> {
    const userId = parseId(request.userId ?? "");
    if (typeof request.userId === "string" && !userId) return toPage([], request);
    const events = await this.list(request, { userId, type: request.type ?? undefined });
    return toPage(await this.withPeople(events), request);
  }

  private list(request: PageRequest, filter: EventFilter): Promise<AuditEvent[]> {
    const { first, after } = acceptFields({
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
    });
    return this.parts.audit.list({ ...filter, beforeId: after, limit: first + 1 });
  }

  private async withPeople(events: AuditEvent[]): Promise<NamedEvent[]> {
    const ids = new Set(events.flatMap(({ userId, actorId }) => [userId ?? [], actorId ?? []].flat()));
    // Asked for together, so that all are in one batch.
    const people = await Promise.all([...ids].map((id) => this.parts.users.findById(id)));
    const find = (id: string | null): User | undefined => people.find((person) => person?.id === id);
    const keys = await this.parts.serviceKeys.namesOf(
      events.map(({ actorId }) => (find(actorId) ? null : actorId)),
    );
    return events.map((event) => ({
      ...event,
      user: find(event.userId),
      actor: find(event.actorId),
      serviceKeyName: keys.get(event.actorId),
    }));
  }
}
