import type { Language, Translated } from "../../base/language/language.js";
import type { MailContent } from "./mail.js";

/** The mails that came after release 0.1.0. A program's `MailTemplates` need not have them. */
type LaterCodeMail = "signinCode" | "reauthenticationCode" | "identityLinkCode";
type LaterPlainMail = "signinNoAccount" | "signupNotInvited" | "signupClosed";
type LaterNotice = "passwordSet" | "identityLinked" | "identityRemoved" | "emailProved";
type LaterMail = LaterCodeMail | LaterPlainMail | LaterNotice | "invitation";

export type CodeMailName = "signupCode" | "passwordResetCode" | "emailChangeCode" | LaterCodeMail;

/** Each stands in for a code that the address cannot have. */
export type PlainMailName =
  "signupAddressTaken" | "passwordResetNoAccount" | "emailChangeAddressTaken" | LaterPlainMail;

export type NoticeName =
  | "newSignin"
  | "passwordChanged"
  | "passwordReset"
  | "emailChanged"
  | "totpEnabled"
  | "totpReplaced"
  | "totpDisabled"
  | "recoveryCodesRenewed"
  | "recoveryCodeUsed"
  | "passkeyAdded"
  | "passkeyRenamed"
  | "passkeyRemoved"
  | "secondFactorCleared"
  | "accountDeleted"
  | LaterNotice;

export interface CodeFacts {
  code: string;
  /** Until the code expires. */
  minutes: number;
  /** For `signinCode`, with the pages on: it finishes the sign-in in the browser that asked. */
  link?: string;
  /** For `identityLinkCode`: the provider's label. */
  provider?: string;
}

export interface PlainFacts {
  /** For `signupAddressTaken`: the label of the provider that the sign-up came through, if any. */
  provider?: string;
  /** Whether `SIGNIN_METHODS` leaves passwords out, so that no reset is possible. */
  passwordsAreOff?: boolean;
  /** Whether `SIGNIN_METHODS` has `code`. */
  codesAreOn?: boolean;
  /** For `signupAddressTaken`: the account is from `createUser` or an import, and its address is not proved yet. */
  isUnproved?: boolean;
  /** The setting `SIGNUP`. */
  signup?: "open" | "invited" | "closed";
}

export interface InvitationFacts {
  expiresAt: Date;
  /** Of the sign-up page, if the pages are on. */
  link?: string;
}

/** What only some notices are told. */
export interface NoticeDetails {
  /** For `identityLinked` and `identityRemoved`: the provider's label. */
  provider?: string;
  /** For `identityRemoved`: whether a password reset removed it. */
  byReset?: boolean;
  /** For `passwordReset`: whether the account had no password before. */
  isFirstPassword?: boolean;
  /** For `passwordReset`, `emailProved` and `secondFactorCleared`: whether `SECOND_FACTOR_FOR` covers the user. */
  secondFactorRequired?: boolean;
}

export interface NoticeFacts extends NoticeDetails {
  at: Date;
  /** Null when an admin did it. */
  ipAddress: string | null;
  /** The account's address. `emailChanged` goes to the one before. */
  email: string;
  /** Whether `SIGNIN_METHODS` leaves passwords out, so that no reset is possible. */
  passwordsAreOff?: boolean;
}

/** What each mail's template is told. */
export type MailFacts = Record<CodeMailName, CodeFacts> &
  Record<PlainMailName, PlainFacts> &
  Record<NoticeName, NoticeFacts> & { invitation: InvitationFacts };

export type MailName = keyof MailFacts;

/** Programs call templates of this type in their own tests, so a fact that came after release 0.1.0 is optional. */
export type MailTemplate<Facts> = (
  facts: Facts & { appName: string; language: Language; languageTag?: string },
) => MailContent;

type AllMailTemplates = { [Name in MailName]: MailTemplate<MailFacts[Name]> };

/** The option `mails`. A template that returns `undefined` leaves that mail to Kagiban. */
export type OwnMails = {
  [Name in MailName]?: (
    facts: MailFacts[Name] & { appName: string; language: Language; languageTag: string },
  ) => MailContent | undefined;
};

export type MailTemplates = Omit<AllMailTemplates, LaterMail> & Partial<Pick<AllMailTemplates, LaterMail>>;

/** A mail in every language. */
export type Wording<Facts> = (facts: Facts & { appName: string }) => Translated<MailContent>;
