import type { Caller } from "../../base/caller.js";
import type { Viewer } from "../sessions/viewer.js";

/** A backend that is asking. It is no user, and no user has its id. */
export interface ServiceKey {
  readonly id: string;
  readonly name: string;
  readonly isReadOnly: boolean;
  readonly isRevoked: boolean;
  readonly caller: Caller;
}

/** Who is asking at a field that is open to service keys. */
export type Actor = Viewer | ServiceKey;

export function isKey(actor: Actor | undefined): actor is ServiceKey {
  return actor !== undefined && !("session" in actor);
}
