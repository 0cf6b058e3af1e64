import {
  ApiError,
  ForbiddenError,
  InternalError,
  UnauthenticatedError,
  UnavailableError,
} from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import { isHeldBack } from "../../base/errors/step-errors.js";
import type { Translated } from "../../base/language/language.js";
import { type Answer, type Exchange, json } from "./exchange.js";

export const MAX_BODY_BYTES = 100 * 1024;
export const MAX_HEADER_KIBIBYTES = 32;

const REFUSALS = {
  brokenBody: [
    400,
    ErrorCode.BAD_REQUEST,
    { en: "The body is not valid JSON in UTF-8.", ja: "本文がUTF-8の正しいJSONではありません。" },
  ],
  unknownPath: [
    404,
    ErrorCode.NOT_FOUND,
    {
      en: "There is nothing here. The API is at /graphql.",
      ja: "このURLは存在しません。APIは /graphql にあります。",
    },
  ],
  pagesOff: [
    404,
    ErrorCode.NOT_FOUND,
    {
      en: "The pages are turned off. Set PAGES=true to serve them. The API is at /graphql.",
      ja: "ページは無効になっています。有効にするには PAGES=true を設定してください。APIは /graphql にあります。",
    },
  ],
  pagesNotBuilt: [
    503,
    ErrorCode.SERVICE_UNAVAILABLE,
    {
      en: "The files in dist/pages cannot be read. Run npm run build, or install Kagiban again.",
      ja: "dist/pages のファイルを読み込めません。npm run build を実行するか、Kagibanを再インストールしてください。",
    },
  ],
  bodyTaken: [
    500,
    ErrorCode.INTERNAL_SERVER_ERROR,
    {
      en: "The program has read the request's body, and left none for Kagiban. Mount Kagiban before whatever reads it.",
      ja: "リクエストの本文がプログラムに先に読み取られています。本文を読み取る処理より前にKagibanをマウントしてください。",
    },
  ],
  largeBody: [
    413,
    ErrorCode.QUERY_TOO_COMPLEX,
    {
      en: `The request body is larger than ${MAX_BODY_BYTES} bytes.`,
      ja: `リクエストの本文が上限（${MAX_BODY_BYTES}バイト）を超えています。`,
    },
  ],
  otherType: [
    415,
    ErrorCode.BAD_REQUEST,
    {
      en: "Send the body with Content-Type: application/json.",
      ja: "本文は Content-Type: application/json で送信してください。",
    },
  ],
  encodedBody: [
    415,
    ErrorCode.BAD_REQUEST,
    {
      en: "Send the body uncompressed, without Content-Encoding.",
      ja: "本文は圧縮せず、Content-Encoding を付けずに送信してください。",
    },
  ],
  largeHeaders: [
    431,
    ErrorCode.BAD_REQUEST,
    {
      en: `The request's URL and headers are larger than ${MAX_HEADER_KIBIBYTES} KiB. Delete this site's cookies, or send fewer headers.`,
      ja: `リクエストのURLとヘッダーが上限（${MAX_HEADER_KIBIBYTES} KiB）を超えています。このサイトのCookieを削除するか、ヘッダーを減らしてください。`,
    },
  ],
} satisfies Record<string, [status: number, ErrorCode, Translated]>;

export class HttpRefusal extends ApiError {
  readonly status: number;

  constructor(
    readonly reason: keyof typeof REFUSALS,
    basePath = "",
  ) {
    const [status, code, { en, ja }] = REFUSALS[reason];
    const placed = (text: string): string => text.replace("/graphql", `${basePath}/graphql`);
    super(code, { en: placed(en), ja: placed(ja) });
    this.status = status;
  }
}

/** Answers what a route threw, in the shape of a GraphQL error. */
export function answerError(thrown: unknown, { caller, report }: Exchange, basePath: string): Answer {
  const known = thrown instanceof HttpRefusal ? new HttpRefusal(thrown.reason, basePath) : thrown;
  const error = known instanceof ApiError ? known : new InternalError();
  const status = statusOf(error);
  report.errorCodes = [error.code];
  if (status >= 500) report.error = thrown;
  const headers = status === 401 ? ["www-authenticate", "Bearer"] : [];
  // HTTP's way to tell a refused encoding from a refused type.
  if (error instanceof HttpRefusal && error.reason === "encodedBody")
    headers.push("accept-encoding", "identity");
  return json(status, { errors: [error.answer(caller.language)] }, ...headers);
}

function statusOf(error: ApiError): number {
  if (error instanceof HttpRefusal) return error.status;
  if (error instanceof UnauthenticatedError) return 401;
  if (error instanceof ForbiddenError || isHeldBack(error)) return 403;
  return error instanceof UnavailableError ? 503 : 500;
}
