import { ApiError, UnavailableError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import type { Translated } from "../../base/language/language.js";
import type { FailureReason } from "../../platform/providers/provider.js";

/** None repeats what the provider sent: anyone can write that into a callback's URL. */
const TEXTS: Record<FailureReason, (label: string) => Translated> = {
  unavailable: (label) => ({
    en: `${label} cannot be reached at the moment. Try again shortly.`,
    ja: `現在${label}に接続できません。しばらくしてからもう一度お試しください。`,
  }),
  denied: (label) => ({
    en: `The sign-in at ${label} was cancelled or not allowed.`,
    ja: `${label}でのサインインがキャンセルされたか、許可されませんでした。`,
  }),
  outsider: (label) => ({
    en: `That account at ${label} is not in the organisation that may sign in here.`,
    ja: `その${label}のアカウントは、サインインを許可された組織のものではありません。`,
  }),
  stale: (label) => ({
    en: `${label} did not check again that it is you. Use another way, or sign out and sign in again.`,
    ja: `${label}では本人確認をやり直せませんでした。別の方法を使うか、サインアウトしてからもう一度サインインしてください。`,
  }),
  invalid: (label) => ({
    en: `The answer from ${label} was not accepted. Try again, and tell the people who run the service if it keeps failing.`,
    ja: `${label}からの応答を確認できませんでした。もう一度お試しいただき、解決しない場合は運営者にご連絡ください。`,
  }),
};

class ProviderRefusedError extends ApiError {
  constructor(
    private readonly reason: FailureReason,
    text: Translated,
  ) {
    super(ErrorCode.PROVIDER_REFUSED, text);
  }

  protected override details(): Record<string, unknown> {
    return { reason: this.reason };
  }
}

export function refusalFor(reason: FailureReason, label: string): ApiError {
  const text = TEXTS[reason](label);
  return reason === "unavailable"
    ? new UnavailableError("provider", undefined, text)
    : new ProviderRefusedError(reason, text);
}
