import { NotFoundError } from "../../base/errors/api-errors.js";
import { parseId } from "../../base/input/id.js";
import type { AccountChanges } from "../../core/accounts/account-changes.js";
import type { WaysIn } from "../../core/credentials/ways-in.js";
import type { Identities, LinkedIdentity } from "../../core/identities/identities.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import type { Viewer } from "../../core/sessions/viewer.js";

interface Parts {
  changes: AccountChanges;
  visits: ProviderVisits;
  identities: Identities;
  ways: WaysIn;
}

/** Listing, linking and removing an account's identities. */
export class OwnIdentities {
  constructor(private readonly parts: Parts) {}

  async list(typedUserId: string): Promise<LinkedIdentity[]> {
    const userId = parseId(typedUserId);
    return userId ? this.parts.identities.list(userId) : [];
  }

  async link(viewer: Viewer, answer: { challengeId: string; confirmCode: string }): Promise<LinkedIdentity> {
    const { changes, visits, identities } = this.parts;
    const { identity, consume } = await visits.open(answer, { to: "link", userId: viewer.id }, viewer.caller);
    await consume();
    return changes.byOwner(viewer, (change) => identities.link(change, identity));
  }

  remove(viewer: Viewer, typedId: string): Promise<void> {
    const { changes, identities, ways } = this.parts;
    return changes.byOwner(viewer, async (change) => {
      const identity = (await identities.list(viewer.id, change.transaction)).find(
        ({ id }) => id === parseId(typedId),
      );
      if (!identity) throw new NotFoundError({ en: "identity", ja: "連携" });
      await identities.remove(change, identity);
      if (identity.usable) await ways.requireOneLeft(change);
    });
  }
}
