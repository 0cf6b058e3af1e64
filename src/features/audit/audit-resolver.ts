import { Args, Query, Resolver } from "type-graphql";
import { Authorized, CurrentViewer, OpenToKeys } from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { PageArgs } from "../../api/page-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Activity } from "./activity.js";
import { DailyActivity, DailyActivityArgs } from "./activity-types.js";
import type { AuditTrail } from "./audit-trail.js";
import { AllAuditEventsArgs, AuditEventConnection } from "./audit-types.js";

@Resolver()
export class AuditResolver {
  constructor(
    private readonly trail: AuditTrail,
    private readonly activity: Activity,
  ) {}

  @Authorized()
  @Query(() => AuditEventConnection, { description: "What happened to your account, newest first." })
  auditEvents(
    @CurrentViewer() viewer: Viewer,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<AuditEventConnection> {
    return this.trail.ofViewer(viewer, page);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => AuditEventConnection, { description: "What happened to all accounts, newest first." })
  allAuditEvents(@Args(() => AllAuditEventsArgs) page: AllAuditEventsArgs): Promise<AuditEventConnection> {
    return this.trail.ofEveryone(page);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => [DailyActivity], {
    name: later("dailyActivity"),
    description:
      "Counts for each of the last days, oldest first. Days before `AUDIT_LOG_SECONDS` are left out.",
  })
  dailyActivity(@Args(() => DailyActivityArgs) request: DailyActivityArgs): Promise<DailyActivity[]> {
    return this.activity.byDay(request);
  }
}
