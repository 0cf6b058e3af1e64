import type { WebhookType } from "../../base/settings/webhooks.js";
import type { User } from "./user.js";

/** What other services keep copies of. The profile counts too, and is announced where it is stored. */
const COPIED = ["email", "familyName", "firstName", "familyNameKana", "firstNameKana", "roles"] as const;

export function* webhooksOfChange(before: User, after: User): Generator<WebhookType> {
  if (COPIED.some((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name])))
    yield "user.updated";
  if (before.disabled !== after.disabled) yield after.disabled ? "user.disabled" : "user.enabled";
}
