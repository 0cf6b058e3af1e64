import { parseEmail } from "../../../base/input/email.js";
import { parseIssuer, TENANT_ID, TENANT_PLACEHOLDER } from "../../../base/settings/provider-values.js";
import type { ProviderSettings } from "../../../base/settings/providers.js";
import { type Identity, MAX_IDENTITIES } from "../../../core/identities/identities.js";
import { issuerOf } from "../../../platform/providers/issuers.js";
import { Fields, fromJson } from "../rows/fields.js";
import type { Cells, Row } from "../rows/row.js";
import type { SourceIdentity } from "../sources/source.js";
import { isEmpty, toWord } from "./flags.js";
import { Refusal } from "./refusal.js";

export interface Identities {
  identities: Identity[];
  /** The providers of those that cannot come. */
  lostIdentities: string[];
}

/** With an issuer, it is from another Kagiban, and is stored as it is. */
type Claimed = SourceIdentity & { issuer?: string; email?: string; isVouched?: boolean };

/** By what other systems call them, in lower case and without punctuation. */
const PRESETS: readonly [string, RegExp][] = [
  ["google", /^(oauth)?google(com|oauth2?|openidconnect)?$/],
  ["apple", /^(oauth|signinwith)?apple(com|id)?$/],
  ["github", /^(oauth)?github(com)?$/],
  ["microsoft", /^(oauth)?(microsoft(com|account|entraid|graph)?|azure(ad)?|entraid|windowslive)$/],
  ["line", /^(oauth|oidc)?line$/],
  ["yahoo", /^yahoo(japan|jp|cojp)$/],
];
/** A password or a mailed code, which some systems list among the identities. */
const NO_PROVIDER = /^(auth0|email|password|local|credentials?|phone|sms|database)?$/;

/** Columns of these names also hold logins and email addresses, which are no subjects. */
const SUBJECTS: Readonly<Record<string, RegExp>> = { github: /^\d+$/, google: /^[^@]+$/, apple: /^[^@]+$/ };
/** OpenID Connect allows 255 ASCII characters. */
const ANY_SUBJECT = /^[\x20-\x7e]{1,255}$/;
const LINE_SUBJECT = /^U[0-9a-f]{32}$/;
/** A spreadsheet has made a number of it. */
const ROUNDED = /^\d([.,]\d+)?e\+\d+$/i;

const NOT_A_LIST = new Refusal('It is not a JSON array such as [{"provider":"google","subject":"1234"}].');
const TOO_MANY = new Refusal(`An account can have ${MAX_IDENTITIES} identities at most.`);

export function parseIdentities(
  { cells, said }: Row,
  providers: readonly ProviderSettings[],
): Identities | Refusal {
  const listed = fromJson(cells.identitiesJson);
  if (
    !isEmpty(listed) &&
    !(Array.isArray(listed) && listed.every((item) => item && typeof item === "object"))
  )
    return NOT_A_LIST;

  const result: Identities = { identities: [], lostIdentities: [] };
  const claims: Claimed[] = [
    ...(said?.identities ?? []),
    ...inList(Array.isArray(listed) ? listed : []),
    ...inColumns(cells),
  ];
  for (const claimed of claims) {
    const name = claimed.provider.toLowerCase();
    if (!claimed.issuer && NO_PROVIDER.test(name)) continue;
    const identity = toIdentity(claimed, providers);
    if (!identity) result.lostIdentities.push(/^[\w.:-]{1,32}$/.test(name) ? name : "other");
    else if (
      !result.identities.some(
        ({ issuer, subject }) => issuer === identity.issuer && subject === identity.subject,
      )
    ) {
      if (result.identities.push(identity) > MAX_IDENTITIES) return TOO_MANY;
    }
  }
  return result;
}

function inList(items: Record<string, unknown>[]): Claimed[] {
  return items
    .map((item) => new Fields(item))
    .map((item) => ({
      provider: item.text("provider", "providerName") ?? "other",
      subject: item.text("subject", "sub", "providerId", "providerUserId", "uid", "userId"),
      tenant: item.text("tenant", "tid"),
      issuer: item.text("issuer"),
      email: item.text("email"),
      isVouched: item.get("isVouched") === true,
    }));
}

function inColumns(cells: Cells): Claimed[] {
  const { googleId, appleId, githubId, lineId, provider, subject } = cells;
  const pairs = [
    ["google", googleId],
    ["apple", appleId],
    ["github", githubId],
    ["line", lineId],
    [provider, subject],
  ];
  return pairs
    .filter(([name, value]) => !isEmpty(name) && !isEmpty(value))
    .map(([name, value]) => ({
      provider: toWord(name),
      // A "LINE ID" in a list of members is the name that people search for.
      subject: value === lineId && !LINE_SUBJECT.test(textOf(value) ?? "") ? undefined : textOf(value),
    }));
}

function textOf(value: unknown): string | undefined {
  return new Fields({ value }).text("value");
}

function toIdentity(claimed: Claimed, providers: readonly ProviderSettings[]): Identity | undefined {
  const { subject = "", isVouched = false } = claimed;
  const name = claimed.provider.toLowerCase();
  const provider = PRESETS.find(([, pattern]) => pattern.test(name.replace(/[^a-z0-9]/g, "")))?.[0] ?? name;
  const issuer = claimed.issuer ? checked(claimed.issuer) : issuerFor(provider, claimed, providers);
  if (!issuer || !/^[a-z][a-z0-9-]{0,31}$/.test(provider) || !ANY_SUBJECT.test(subject)) return undefined;
  if (!claimed.issuer && (ROUNDED.test(subject) || SUBJECTS[provider]?.test(subject) === false))
    return undefined;
  const email = parseEmail(claimed.email ?? "");
  const hasEmail = typeof email === "string";
  return {
    provider: claimed.issuer ? name : provider,
    issuer,
    subject,
    email: hasEmail ? email : null,
    isVouched: hasEmail && isVouched,
  };
}

function issuerFor(
  provider: string,
  claimed: Claimed,
  providers: readonly ProviderSettings[],
): string | undefined {
  // Elsewhere, "yahoo" is the American company. It shares no accounts with Yahoo! JAPAN.
  if (claimed.provider.toLowerCase() === "yahoo") return undefined;
  const issuer = issuerOf(
    provider,
    providers.find(({ name }) => name === provider),
  );
  if (!issuer?.includes(TENANT_PLACEHOLDER)) return issuer;
  const tenant = claimed.tenant?.toLowerCase() ?? "";
  return TENANT_ID.test(tenant) ? issuer.replace(TENANT_PLACEHOLDER, tenant) : undefined;
}

function checked(issuer: string): string | undefined {
  try {
    return parseIssuer(issuer);
  } catch {
    return undefined;
  }
}
