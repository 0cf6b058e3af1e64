import { parseEmail } from "../../base/input/email.js";
import { Fault } from "../../base/input/fault.js";
import { type Names, parseName } from "../../base/input/name.js";
import type { Person } from "../../platform/providers/provider.js";
import type { Identity } from "./identities.js";

/** What a provider said of someone, in the form that we store. */
export interface Claim extends Names {
  identity: Identity;
}

/** A name or an email address that we would refuse from a person counts as not given. */
export function toClaim(provider: string, person: Person): Claim {
  const { issuer, subject, email: sent = "" } = person;
  const email = orEmpty(parseEmail(sent)) || null;
  // Our parser mends what people type. A look-alike that it has mended is not what the provider vouched for.
  const isVouched = person.isVouched && email === sent.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return {
    identity: { provider, issuer, subject, email, isVouched },
    familyName: orEmpty(parseName(person.familyName ?? "")),
    firstName: orEmpty(parseName(person.firstName ?? "")),
  };
}

function orEmpty(parsed: string | Fault): string {
  return parsed instanceof Fault ? "" : parsed;
}
