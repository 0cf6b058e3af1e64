import type { Language, Translated } from "../language/language.js";
import { ErrorCode } from "./error-code.js";

/** An error as a client receives it. */
export interface ErrorAnswer {
  message: string;
  extensions: { code: ErrorCode; [detail: string]: unknown };
}

/** An error written for clients. Any other error reaches them only as `InternalError`. */
export class ApiError extends Error {
  constructor(
    readonly code: ErrorCode,
    private readonly text: Translated,
    options?: ErrorOptions,
  ) {
    super(text.en, options);
  }

  answer(language: Language): ErrorAnswer {
    return { message: this.text[language], extensions: { code: this.code, ...this.details(language) } };
  }

  protected details(_language: Language): Record<string, unknown> {
    return {};
  }
}

/** What is wrong with one field. The text never repeats the value. */
export interface FieldFault {
  field: string;
  code: string;
  text: Translated;
}

export class BadInputError extends ApiError {
  constructor(private readonly faults: readonly FieldFault[]) {
    const summary = (language: Language): string =>
      faults.map(({ field, text }) => `${field}: ${text[language]}`).join(" ");
    super(ErrorCode.BAD_USER_INPUT, { en: summary("en"), ja: summary("ja") });
  }

  protected override details(language: Language): Record<string, unknown> {
    return { fields: this.faults.map(({ field, code, text }) => ({ field, code, message: text[language] })) };
  }
}

const WAIT_FORMATS = { en: new Intl.RelativeTimeFormat("en"), ja: new Intl.RelativeTimeFormat("ja") };

/** Rounded up, so that whoever waits that long is let in. */
function inWords(seconds: number, language: Language): string {
  const [unit, size] =
    seconds < 120
      ? (["second", 1] as const)
      : seconds < 7200
        ? (["minute", 60] as const)
        : (["hour", 3600] as const);
  const words = WAIT_FORMATS[language].format(Math.ceil(seconds / size), unit);
  return language === "ja" ? words.replaceAll(" ", "") : words;
}

export class RateLimitedError extends ApiError {
  constructor(private readonly retryAfterSeconds: number) {
    super(ErrorCode.RATE_LIMITED, {
      en: `Too many attempts. Try again ${inWords(retryAfterSeconds, "en")}.`,
      ja: `試行回数が多すぎます。${inWords(retryAfterSeconds, "ja")}にもう一度お試しください。`,
    });
  }

  protected override details(): Record<string, unknown> {
    return { retryAfterSeconds: this.retryAfterSeconds };
  }
}

export class UnauthenticatedError extends ApiError {
  constructor(
    text: Translated = {
      en: "You are not signed in, or your session has ended.",
      ja: "サインインしていないか、セッションが終了しています。",
    },
  ) {
    super(ErrorCode.UNAUTHENTICATED, text);
  }
}

export class ForbiddenError extends ApiError {
  constructor(
    text: Translated = {
      en: "Your account is not allowed to do this.",
      ja: "この操作を行う権限がありません。",
    },
  ) {
    super(ErrorCode.FORBIDDEN, text);
  }
}

export class NotFoundError extends ApiError {
  constructor(what: Translated) {
    super(ErrorCode.NOT_FOUND, {
      en: `There is no such ${what.en}.`,
      ja: `指定された${what.ja}は存在しません。`,
    });
  }
}

export class ReauthenticationRequiredError extends ApiError {
  constructor(
    text: Translated = {
      en: "This needs a recent sign-in. Confirm that it is you, and try again.",
      ja: "この操作には本人確認が必要です。再認証してから、もう一度お試しください。",
    },
  ) {
    super(ErrorCode.REAUTHENTICATION_REQUIRED, text);
  }
}

export class AccountDisabledError extends ApiError {
  constructor() {
    super(ErrorCode.ACCOUNT_DISABLED, {
      en: "This account is disabled. Ask an administrator.",
      ja: "このアカウントは停止されています。管理者にお問い合わせください。",
    });
  }
}

export class InvalidCredentialsError extends ApiError {
  constructor(
    text: Translated = {
      en: "The email address or the password is wrong.",
      ja: "メールアドレスまたはパスワードが正しくありません。",
    },
  ) {
    super(ErrorCode.INVALID_CREDENTIALS, text);
  }
}

export class InvalidCodeError extends ApiError {
  constructor(text: Translated = { en: "The code is wrong.", ja: "確認コードが正しくありません。" }) {
    super(ErrorCode.INVALID_CODE, text);
  }
}

export class CodeExpiredError extends ApiError {
  constructor() {
    super(ErrorCode.CODE_EXPIRED, {
      en: "This step has expired, is done already, or was tried too often. Start again.",
      ja: "このお手続きは期限切れ、完了済み、または試行回数の上限に達しています。最初からやり直してください。",
    });
  }
}

export class UnavailableError extends ApiError {
  /** `part` and `cause` are for the log; clients are not told what failed. */
  constructor(
    readonly part: "database" | "key-value store" | "hash queue" | "provider" | "stopped server",
    cause?: unknown,
    text: Translated = {
      en: "The service is unavailable for the moment. Try again shortly.",
      ja: "現在サービスを利用できません。しばらくしてからもう一度お試しください。",
    },
  ) {
    super(ErrorCode.SERVICE_UNAVAILABLE, text, { cause });
  }
}

/** Nobody receives it, and it is no fault of the server's. */
export class ClientGoneError extends ApiError {
  constructor() {
    super(ErrorCode.BAD_REQUEST, {
      en: "The client closed its connection before the answer.",
      ja: "応答の前にクライアントが接続を閉じました。",
    });
  }
}

export class InternalError extends ApiError {
  constructor() {
    super(ErrorCode.INTERNAL_SERVER_ERROR, {
      en: "Something went wrong on the server.",
      ja: "サーバーで問題が発生しました。",
    });
  }
}
