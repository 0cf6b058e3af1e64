import { Arg, Args, ID, Query, Resolver } from "type-graphql";
import { AdminMutation } from "../../api/admin-mutation.js";
import { Authorized, CurrentActor, OpenToKeys } from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { PageArgs } from "../../api/page-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Actor } from "../../core/service-keys/actor.js";
import type { FailedWebhooks } from "./failed-webhooks.js";
import { FailedWebhookConnection } from "./webhook-types.js";

@Resolver()
export class WebhooksResolver {
  constructor(private readonly flow: FailedWebhooks) {}

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => [String], {
    name: later("webhookReceivers"),
    description:
      "Each of `WEBHOOK_URLS` as its number and its host, such as `#1 api.example.com`. The rest of a URL may be secret.",
  })
  webhookReceivers(): string[] {
    return this.flow.receiverNames();
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => FailedWebhookConnection, {
    name: later("failedWebhooks"),
    description:
      "The webhooks that have failed and not arrived since, whether or not they are still retried.",
  })
  failedWebhooks(@Args(() => PageArgs) page: PageArgs): Promise<FailedWebhookConnection> {
    return this.flow.list(page);
  }

  @OpenToKeys()
  @AdminMutation(
    "Has a failed webhook tried at once, with the same `webhook-id` and body. It does not wait for the receiver.",
    later("resendWebhook"),
  )
  async resendWebhook(
    @CurrentActor() admin: Actor,
    @Arg("id", () => ID, { description: "An id from `failedWebhooks`." }) id: string,
  ): Promise<boolean> {
    await this.flow.resend(admin, id);
    return true;
  }
}
