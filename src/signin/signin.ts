import { InvalidCredentialsError } from "../errors/api-errors.js";
import { parseEmail } from "../input/email.js";
import { acceptFields } from "../input/fault.js";
import { parsePassword } from "../input/password.js";
import type { Caller } from "../limits/caller.js";
import type { Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import type { PasswordHasher } from "../passwords/password-hasher.js";
import type { IssuedToken, Sessions } from "../sessions/sessions.js";
import type { User, Users } from "../users/users.js";

export interface SignedIn extends IssuedToken {
  account: User;
}

export class Signin {
  constructor(
    private readonly users: Users,
    private readonly passwords: PasswordHasher,
    private readonly sessions: Sessions,
    private readonly limits: Limits,
    private readonly limiter: Limiter,
  ) {}

  async withPassword(typed: { email: string; password: string }, caller: Caller): Promise<SignedIn> {
    const { email, password } = acceptFields({
      email: parseEmail(typed.email),
      password: parsePassword(typed.password),
    });
    await this.passwords.requireRoom();
    const limits = await this.limits.onSignin(email, caller.client);
    const user = await this.limiter.guess(limits, () => this.findByPassword(email, password));
    if (!user) throw new InvalidCredentialsError();
    return this.letIn(user, caller);
  }

  /** The last step of every way into an account. */
  async letIn(account: User, caller: Caller): Promise<SignedIn> {
    await this.limits.rememberClient(account.email, caller.client);
    return { ...(await this.sessions.start(account.id)), account };
  }

  private async findByPassword(email: string, password: string): Promise<User | undefined> {
    const found = await this.users.findByEmail(email);
    // An unknown address costs one hash too, so timing does not tell it apart.
    const matches = await this.passwords.verify(found?.passwordHash, password);
    if (!found || !matches) return undefined;

    const { passwordHash, ...user } = found;
    if (this.passwords.isOutdated(passwordHash)) {
      await this.users.replaceHash(user.id, passwordHash, await this.passwords.hash(password));
    }
    return user;
  }
}
