import { reasonOf } from "../../base/errors/startup-error.js";
import type { Settings } from "../../base/settings/settings.js";
import { isBreached } from "../../platform/passwords/range-service.js";
import { type Finding, ok, warn } from "./finding.js";

const ADVICE = "Check that URL. Until it works, only the offline list refuses common passwords.";

/** Asks for a password that every list of breaches has. Only a warning: the server does without the service. */
export async function checkBreaches({ PWNED_PASSWORDS_URL }: Settings): Promise<Finding[]> {
  if (!PWNED_PASSWORDS_URL) return [];
  try {
    if (await isBreached(PWNED_PASSWORDS_URL, "password")) return [ok("PWNED_PASSWORDS_URL answers.")];
    return [warn('PWNED_PASSWORDS_URL does not know the password "password".', ADVICE)];
  } catch (error) {
    return [warn(`PWNED_PASSWORDS_URL cannot be used: ${reasonOf(error)}`, ADVICE)];
  }
}
