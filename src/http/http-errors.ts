import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { ApiError, InternalError } from "../errors/api-errors.js";
import { ErrorCode } from "../errors/error-code.js";
import type { Translated } from "../language/language.js";
import { chooseLanguage } from "./accept-language.js";

export const MAX_BODY_BYTES = 100 * 1024;

/** By HTTP status. Fastify's own messages can quote the URL or the body. */
const REFUSALS: Readonly<Record<number, ApiError>> = {
  404: new ApiError(ErrorCode.NOT_FOUND, {
    en: "There is nothing here. The API is at /graphql.",
    ja: "このURLは存在しません。APIは /graphql にあります。",
  }),
  413: new ApiError(ErrorCode.QUERY_TOO_COMPLEX, {
    en: `The request body is larger than ${MAX_BODY_BYTES} bytes.`,
    ja: `リクエストの本文が上限（${MAX_BODY_BYTES}バイト）を超えています。`,
  }),
  415: new ApiError(ErrorCode.BAD_REQUEST, {
    en: "Send the body with Content-Type: application/json.",
    ja: "本文は Content-Type: application/json で送信してください。",
  }),
};

const MALFORMED: Translated = {
  en: "The URL is malformed, or the body is not valid JSON in UTF-8.",
  ja: "URLが正しくないか、本文がUTF-8の正しいJSONではありません。",
};

/** Answers a request that never reached GraphQL, in the shape of a GraphQL error. */
export function refuse(request: FastifyRequest, reply: FastifyReply, status: number): FastifyReply {
  const error =
    REFUSALS[status] ?? (status < 500 ? new ApiError(ErrorCode.BAD_REQUEST, MALFORMED) : new InternalError());
  return reply
    .code(status)
    .send({ errors: [error.answer(chooseLanguage(request.headers["accept-language"]))] });
}

export function statusOf({ statusCode = 500 }: FastifyError): number {
  return statusCode >= 400 && statusCode < 500 ? statusCode : 500;
}
