import type { Caller } from "../../base/caller.js";
import { UnauthenticatedError } from "../../base/errors/api-errors.js";
import type { Language } from "../../base/language/language.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Standing } from "../accounts/user.js";
import type { LoadedUser } from "../accounts/user-loader.js";
import type { User, Users, UserWithProfile } from "../accounts/users.js";
import { requireNoStep, type SecondFactorRule, type Step } from "./second-factor-rule.js";
import { admits, type Sessions } from "./sessions.js";
import type { Session } from "./tokens.js";

/** The signed-in user who is asking. */
export interface Viewer {
  readonly id: string;
  readonly language: Language;
  /** It changes when a mutation replaces the cookie's token. */
  session: Session;
  readonly cameByCookie: boolean;
  readonly caller: Caller;
  readonly signedInAtMs: number;
  readonly signedInRecently: boolean;
  /** Whether the session is known to be a full one. Under `SECOND_FACTOR_FOR`, only once `user` or `account` has passed. */
  isFull: boolean;
  /** As it is now. Refuses unless this is still a full session of it. Calls at the same time share one query. */
  user(): Promise<User>;
  /** The same with the profile: what programs on the library call. */
  account(): Promise<UserWithProfile>;
  /** As `user`, for a session that may have this step to take first, or any step. */
  accountDespite(step: Step | "any step"): Promise<User>;
}

const BEARER = /^bearer {1,8}(?=\S)/i;

const ignore = (): void => {};

/** An ended session is refused as such, also while the database is away. Nobody then waits for the account. */
function perhapsUnused<Value>(loading: Promise<Value>): Promise<Value> {
  loading.catch(ignore);
  return loading;
}

/** Turns an `Authorization` header or a session cookie into a viewer, and renews the session. */
export class Viewers {
  constructor(
    private readonly sessions: Sessions,
    private readonly users: Users,
    private readonly rule: SecondFactorRule,
    private readonly settings: Settings,
  ) {}

  /** With `readsAhead`, it asks both stores at once, and the viewer's first read of the account takes that answer. */
  async identify(
    authorization: string | undefined,
    readCookie: () => string | undefined,
    caller: Caller,
    readsAhead = false,
  ): Promise<Viewer | undefined> {
    const session = this.sessionClaimedBy(authorization, readCookie);
    if (!session) return undefined;
    const renewing = this.sessions.renew(session);
    let ahead = readsAhead ? perhapsUnused(this.users.load(session.userId)) : undefined;
    const startedAtMs = await renewing;
    if (startedAtMs === undefined) return undefined;
    const load = (): Promise<LoadedUser | undefined> => {
      const loading = ahead ?? this.users.load(session.userId);
      ahead = undefined;
      return loading;
    };
    const viewer: Viewer = {
      id: session.userId,
      session,
      cameByCookie: !authorization,
      caller,
      language: caller.language,
      signedInAtMs: startedAtMs,
      signedInRecently: Date.now() - startedAtMs < this.settings.REAUTH_SECONDS * 1000,
      isFull: !this.rule.isOn,
      user: () => this.admit(viewer, load()),
      account: () => this.admit(viewer, this.users.loadWithProfile(viewer.id)),
      accountDespite: (step) => this.admit(viewer, load(), step),
    };
    return viewer;
  }

  /** Checks what `identify` and then `user` do, but asks both stores at once. Throws for someone who is signed out. */
  async standingOf(
    authorization: string | undefined,
    readCookie: () => string | undefined,
  ): Promise<Standing> {
    const session = this.sessionClaimedBy(authorization, readCookie);
    if (!session) throw new UnauthenticatedError();
    const renewing = this.sessions.renew(session);
    const loading = perhapsUnused(this.users.loadStanding(session.userId));
    const signedInAtMs = await renewing;
    if (signedInAtMs === undefined) throw new UnauthenticatedError();
    const user = requireActive(await loading, session, signedInAtMs);
    if (this.rule.isOn) requireNoStep(await this.rule.stepOf(user, session));
    return user;
  }

  /** The header wins, whatever it holds. An empty one, which clients send for "no token", counts as none. */
  private sessionClaimedBy(
    authorization: string | undefined,
    readCookie: () => string | undefined,
  ): Session | undefined {
    const token = authorization ? bearerTokenOf(authorization) : readCookie();
    return token ? this.sessions.claimedBy(token) : undefined;
  }

  private async admit<Shown extends User>(
    viewer: Viewer,
    loading: Promise<LoadedUser<Shown> | undefined>,
    allowed?: Step | "any step",
  ): Promise<Shown> {
    const user = requireActive(await loading, viewer.session, viewer.signedInAtMs);
    if (!this.rule.isOn || allowed === "any step") return user;
    const step = await this.rule.stepOf(user, viewer.session);
    viewer.isFull = !step;
    requireNoStep(step, allowed);
    return user;
  }
}

/** For when the viewer's session has ended. Beside a header, the cookie may be another session's. */
export function dropCookie({ cameByCookie, caller }: Viewer): void {
  if (cameByCookie) caller.cookies.dropSession();
}

export function bearerTokenOf(authorization: string): string | undefined {
  const scheme = BEARER.exec(authorization)?.[0];
  return scheme && authorization.slice(scheme.length);
}

function requireActive<Shown extends Standing>(
  loaded: LoadedUser<Shown> | undefined,
  { jti }: Session,
  signedInAtMs: number,
): Shown {
  if (!loaded || loaded.user.disabled || !admits(loaded, jti, signedInAtMs)) throw new UnauthenticatedError();
  return loaded.user;
}
