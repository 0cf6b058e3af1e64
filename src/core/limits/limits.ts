import { randomUUID } from "node:crypto";
import type { Caller } from "../../base/caller.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Vault } from "../../platform/keys/vault.js";
import type { KeyValueStore } from "../../platform/storage/key-value/key-value-store.js";
import type { StoredUser } from "../accounts/stored-user.js";
import type { KnownNetworks } from "./known-networks.js";
import { type Limit, Limiter } from "./limiter.js";

const HOUR_MS = 3600 * 1000;
const DAY_MS = 24 * HOUR_MS;
const BREACH_CHECKS_PER_HOUR = 100;
const EXPORTS_PER_HOUR = 10;
const ISSUED_TOKENS_PER_MINUTE = 60;
const PASSWORD_CHANGES_PER_HOUR = 10;
const RENAMES_PER_HOUR = 30;

/** Which limits hold for what. None depends on whether an address has an account. */
export class Limits {
  constructor(
    private readonly store: KeyValueStore,
    private readonly vault: Vault,
    private readonly networks: KnownNetworks,
    private readonly settings: Settings,
  ) {}

  /** A known device shares nothing with strangers, not even with those on its own network. */
  async onSignin(email: string, caller: Caller): Promise<Limit[]> {
    const { settings } = this;
    const { network } = caller;
    const [{ isNetworkKnown, deviceId }, account] = await Promise.all([
      this.networks.recognise("signin", email, caller),
      this.signinSubjectOf(email),
    ]);
    const place = deviceId ?? network;
    const ofNetwork: Limit = {
      key: this.key("signin-client", network),
      max: settings.SIGNIN_FAILURES_PER_CLIENT_PER_HOUR,
      windowMs: HOUR_MS,
    };
    return [
      this.doublingWait(this.key("signin-pair", account, place), settings.SIGNIN_FAILURES_BEFORE_WAIT),
      ...(deviceId ? [] : [ofNetwork]),
      {
        key: this.key("signin-email", account, ...(deviceId || isNetworkKnown ? [place] : [])),
        max: settings.SIGNIN_FAILURES_PER_EMAIL_PER_HOUR,
        windowMs: HOUR_MS,
      },
    ];
  }

  onCode(purpose: string, email: string, caller: Caller): Promise<Limit[]> {
    return this.chooseBudget(email, caller, [], (holder) => ({
      key: this.key("code-email", purpose, email, ...holder),
      max: this.settings.WRONG_CODES_PER_EMAIL_PER_DAY,
      windowMs: DAY_MS,
    }));
  }

  onMail(email: string, caller: Caller): Promise<Limit[]> {
    const ofNetwork: Limit = {
      key: this.key("mail-client", caller.network),
      max: this.settings.MAILS_PER_CLIENT_PER_HOUR,
      windowMs: HOUR_MS,
    };
    return this.chooseBudget(email, caller, [ofNetwork], (holder) => ({
      key: this.key("mail-email", email, ...holder),
      max: this.settings.MAILS_PER_EMAIL_PER_HOUR,
      windowMs: HOUR_MS,
    }));
  }

  /** One count for each set-up. Call only once the first factor was right, so that strangers cannot spend it. */
  onSecondFactor(userId: string, sealedSeed: string | null): Limit[] {
    const { SECOND_FACTOR_FAILURES_BEFORE_WAIT: max } = this.settings;
    return [this.doublingWait(this.key("second-factor", userId, sealedSeed ?? ""), max)];
  }

  onPasskeyChallenge(network: string): Limit[] {
    const { PASSKEY_CHALLENGES_PER_CLIENT_PER_HOUR: max } = this.settings;
    return [{ key: this.key("passkey-client", network), max, windowMs: HOUR_MS }];
  }

  onProviderChallenge(network: string): Limit[] {
    const { PROVIDER_CHALLENGES_PER_CLIENT_PER_HOUR: max } = this.settings;
    return [{ key: this.key("provider-client", network), max, windowMs: HOUR_MS }];
  }

  /** Calls of `beforeSignup`. A refusal sends no mail, so the limits on mail do not count it. */
  onSignupHook(network: string): Limit[] {
    const { MAILS_PER_CLIENT_PER_HOUR: max } = this.settings;
    return [{ key: this.key("signup-hook", network), max, windowMs: HOUR_MS }];
  }

  /** A refused password spends no other limit, and the service would throttle us for everyone. */
  onBreachCheck(network: string): Limit[] {
    return [{ key: this.key("breach-client", network), max: BREACH_CHECKS_PER_HOUR, windowMs: HOUR_MS }];
  }

  /** Apart from requested mails, so that an invitation neither uses up nor waits for a sign-up's budget. */
  onInvitation(email: string): Limit[] {
    const { MAILS_PER_EMAIL_PER_HOUR: max } = this.settings;
    return [{ key: this.key("invitation", email), max, windowMs: HOUR_MS }];
  }

  /** Each costs an RSA signature. */
  onIssuedToken(userId: string): Limit[] {
    return [{ key: this.key("issued-token", userId), max: ISSUED_TOKENS_PER_MINUTE, windowMs: 60_000 }];
  }

  onExport(userId: string): Limit[] {
    return [{ key: this.key("export", userId), max: EXPORTS_PER_HOUR, windowMs: HOUR_MS }];
  }

  /** A reset brings another `mailboxVersion`, and so gives the owner back what an intruder has spent. */
  onPasswordChange(userId: string, mailboxVersion: number): Limit[] {
    const key = this.key("password-change", userId, String(mailboxVersion));
    return [{ key, max: PASSWORD_CHANGES_PER_HOUR, windowMs: HOUR_MS }];
  }

  /** One count for each kind of notice, so that a flood of one kind hides no other. */
  onNotice(name: string, email: string): Limit {
    const { NOTICES_PER_EMAIL_PER_HOUR: max } = this.settings;
    return { key: this.key("notice", name, email), max, windowMs: HOUR_MS };
  }

  onRename(userId: string): Limit[] {
    return [{ key: this.key("rename", userId), max: RENAMES_PER_HOUR, windowMs: HOUR_MS }];
  }

  /** Lets a network that has proved itself in another way sign in at once. */
  async liftSigninWait(email: string, network: string): Promise<void> {
    const account = await this.signinSubjectOf(email);
    await this.store.delete(this.key("signin-pair", account, network));
    await this.store.delete(this.key("signin-email", account, network));
  }

  /** Lets a user sign in at once from anywhere. Their counts cannot be listed, so they go on under another name. */
  async liftAllWaits({ id, email, totpSeed }: Pick<StoredUser, "id" | "email" | "totpSeed">): Promise<void> {
    // By the time it expires, the counts under the plain name have left their windows.
    await this.store.set(this.key("signin-lifted", email), randomUUID(), this.waitWindowMs);
    for (const { key } of this.onSecondFactor(id, totpSeed)) await this.store.delete(key);
  }

  /** The name under which failed sign-ins to an email address are counted. */
  private async signinSubjectOf(email: string): Promise<string> {
    return (await this.store.get(this.key("signin-lifted", email))) ?? email;
  }

  private get waitWindowMs(): number {
    return Math.max(DAY_MS, this.settings.SIGNIN_MAX_WAIT_SECONDS * 1000);
  }

  private doublingWait(key: string, max: number): Limit {
    const { SIGNIN_FIRST_WAIT_SECONDS: first, SIGNIN_MAX_WAIT_SECONDS: longest } = this.settings;
    return {
      key,
      max,
      windowMs: this.waitWindowMs,
      waitMs: (pastMax) => Math.min(first * 2 ** pastMax, longest) * 1000,
    };
  }

  /**
   * Strangers share one budget for an email address's codes, and each known network has its own. Known devices
   * share one too, because whoever knows the password can make any number. When it is spent, they count by network.
   */
  private async chooseBudget(
    email: string,
    caller: Caller,
    ofNetwork: readonly Limit[],
    budgetOf: (holder: string[]) => Limit,
  ): Promise<Limit[]> {
    const { isNetworkKnown, deviceId } = await this.networks.recognise("codes", email, caller);
    const ofDevices = deviceId && budgetOf(["devices"]);
    if (ofDevices && !(await new Limiter(this.store).isUsedUp(ofDevices))) return [ofDevices];
    return [...ofNetwork, budgetOf(isNetworkKnown ? [caller.network] : [])];
  }

  private key(name: string, ...subjects: string[]): string {
    return `${name}:${this.vault.digest(name, ...subjects)}`;
  }
}
