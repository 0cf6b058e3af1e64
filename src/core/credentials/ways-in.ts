import { ForbiddenError } from "../../base/errors/api-errors.js";
import type { Translated } from "../../base/language/language.js";
import type { SigninMethod } from "../../base/settings/entry-rules.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Provider } from "../../platform/providers/provider.js";
import type { Database } from "../../platform/storage/database/tables.js";
import type { Change } from "../accounts/account-changes.js";
import type { User } from "../accounts/user.js";
import type { Identities } from "../identities/identities.js";
import type { SecondFactorRule } from "../sessions/second-factor-rule.js";

interface Parts {
  settings: Settings;
  identities: Identities;
  secondFactorRule: SecondFactorRule;
}

type Subject = Pick<User, "id" | "hasPassword">;

const NAMES: Record<SigninMethod, Translated> = {
  password: { en: "Passwords", ja: "パスワード" },
  passkey: { en: "Passkeys", ja: "パスキー" },
  code: { en: "Sign-in codes by mail", ja: "メールの確認コードによるサインイン" },
};

export function requireMethod(
  { SIGNIN_METHODS }: Pick<Settings, "SIGNIN_METHODS">,
  method: SigninMethod,
): void {
  if (SIGNIN_METHODS.includes(method)) return;
  throw new ForbiddenError({
    en: `${NAMES[method].en} cannot be used here. The server's setting SIGNIN_METHODS leaves out "${method}".`,
    ja: `${NAMES[method].ja}は利用できません。サーバーの設定 SIGNIN_METHODS に ${method} が含まれていません。`,
  });
}

/** What an account can sign in with under today's settings. That a password could be reset does not count. */
export class WaysIn {
  constructor(private readonly parts: Parts) {}

  async methodsOf({ id, hasPassword }: Subject, transaction?: Database): Promise<SigninMethod[]> {
    const { settings, secondFactorRule } = this.parts;
    const has = {
      password: hasPassword,
      passkey: await secondFactorRule.hasPasskey(id, transaction),
      code: true,
    };
    return settings.SIGNIN_METHODS.filter((method) => has[method]);
  }

  providersOf({ id }: Subject, transaction?: Database): Promise<Provider[]> {
    return this.parts.identities.providersOf(id, transaction);
  }

  /** It takes the same steps whatever it finds. */
  async hasAny(account: Subject, transaction?: Database): Promise<boolean> {
    const methods = await this.methodsOf(account, transaction);
    return methods.length + (await this.providersOf(account, transaction)).length > 0;
  }

  /** Call after a way in was removed. The refusal undoes the transaction. */
  async requireOneLeft({ account, transaction }: Change): Promise<void> {
    if (await this.hasAny(account, transaction)) return;
    throw new ForbiddenError({
      en: "This is your only way to sign in. Add another first.",
      ja: "唯一のサインイン方法のため、削除できません。先に別の方法を追加してください。",
    });
  }
}
