import type { Vault } from "../keys/vault.js";
import type { Settings } from "../settings/settings.js";
import type { KeyValueStore } from "../storage/key-value/key-value-store.js";
import type { Limit } from "./limiter.js";

const HOUR_MS = 3600 * 1000;
const DAY_MS = 24 * HOUR_MS;

/** Which limits hold for what. None depends on whether an address has an account. */
export class Limits {
  constructor(
    private readonly store: KeyValueStore,
    private readonly vault: Vault,
    private readonly settings: Settings,
  ) {}

  async onSignin(email: string, client: string): Promise<Limit[]> {
    const { settings } = this;
    const maxWaitMs = settings.SIGNIN_MAX_WAIT_SECONDS * 1000;
    return [
      {
        key: this.key("signin-pair", email, client),
        max: settings.SIGNIN_FAILURES_BEFORE_WAIT,
        windowMs: Math.max(DAY_MS, maxWaitMs),
        waitMs: (pastMax) => Math.min(settings.SIGNIN_FIRST_WAIT_SECONDS * 1000 * 2 ** pastMax, maxWaitMs),
      },
      {
        key: this.key("signin-client", client),
        max: settings.SIGNIN_FAILURES_PER_CLIENT_PER_HOUR,
        windowMs: HOUR_MS,
      },
      {
        key: this.key("signin-email", ...(await this.budgetOf(email, client))),
        max: settings.SIGNIN_FAILURES_PER_EMAIL_PER_HOUR,
        windowMs: HOUR_MS,
      },
    ];
  }

  async onCode(purpose: string, email: string, client: string): Promise<Limit[]> {
    return [
      {
        key: this.key("code-email", purpose, ...(await this.budgetOf(email, client))),
        max: this.settings.WRONG_CODES_PER_EMAIL_PER_DAY,
        windowMs: DAY_MS,
      },
    ];
  }

  async onMail(email: string, client: string): Promise<Limit[]> {
    return [
      {
        key: this.key("mail-client", client),
        max: this.settings.MAILS_PER_CLIENT_PER_HOUR,
        windowMs: HOUR_MS,
      },
      {
        key: this.key("mail-email", ...(await this.budgetOf(email, client))),
        max: this.settings.MAILS_PER_EMAIL_PER_HOUR,
        windowMs: HOUR_MS,
      },
    ];
  }

  /** Call when a client has got into the account. */
  rememberClient(email: string, client: string): Promise<void> {
    return this.store.set(
      this.key("known-client", email, client),
      "1",
      this.settings.KNOWN_CLIENT_SECONDS * 1000,
    );
  }

  /** Strangers share one budget for an address. A known client has its own, which they cannot spend. */
  private async budgetOf(email: string, client: string): Promise<string[]> {
    const isKnown = await this.store.get(this.key("known-client", email, client));
    return isKnown ? [email, client] : [email];
  }

  private key(name: string, ...subjects: string[]): string {
    return `${name}:${this.vault.digest(name, ...subjects)}`;
  }
}
