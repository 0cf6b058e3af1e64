import type { Caller } from "../../base/caller.js";
import { UnauthenticatedError } from "../../base/errors/api-errors.js";
import type { Language } from "../../base/language/language.js";
import type { Settings } from "../../base/settings/settings.js";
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

/** Turns an `Authorization` header or a session cookie into a viewer, and renews the session. */
export class Viewers {
  constructor(
    private readonly sessions: Sessions,
    private readonly users: Users,
    private readonly rule: SecondFactorRule,
    private readonly settings: Settings,
  ) {}

  /** The header wins, whatever it holds. An empty one, which clients send for "no token", counts as none. */
  async identify(
    authorization: string | undefined,
    readCookie: () => string | undefined,
    caller: Caller,
  ): Promise<Viewer | undefined> {
    const token = authorization ? bearerTokenOf(authorization) : readCookie();
    const resumed = token && (await this.sessions.resume(token));
    if (!resumed) return undefined;
    const { session, startedAtMs } = resumed;
    const viewer: Viewer = {
      id: session.userId,
      session,
      cameByCookie: !authorization,
      caller,
      language: caller.language,
      signedInAtMs: startedAtMs,
      signedInRecently: Date.now() - startedAtMs < this.settings.REAUTH_SECONDS * 1000,
      isFull: !this.rule.isOn,
      user: () => this.admit(viewer, this.users.load(viewer.id)),
      account: () => this.admit(viewer, this.users.loadWithProfile(viewer.id)),
      accountDespite: (step) => this.admit(viewer, this.users.load(viewer.id), step),
    };
    return viewer;
  }

  private async admit<Shown extends User>(
    viewer: Viewer,
    loading: Promise<LoadedUser<Shown> | undefined>,
    allowed?: Step | "any step",
  ): Promise<Shown> {
    const user = requireActive(await loading, viewer);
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

function requireActive<Shown extends User>(loaded: LoadedUser<Shown> | undefined, viewer: Viewer): Shown {
  if (!loaded || loaded.user.disabled || !admits(loaded, viewer.session.jti, viewer.signedInAtMs))
    throw new UnauthenticatedError();
  return loaded.user;
}
