import { Secret, TOTP } from "otpauth";
import { TOTP_DIGITS } from "../../base/input/code.js";

/** The only parameters that every authenticator app supports. */
export const TOTP_PARAMETERS = { algorithm: "SHA1", digits: TOTP_DIGITS, period: 30 } as const;

/** The columns of an account that has TOTP off. */
export const NO_SECOND_FACTOR = { totpSeed: null, totpStep: null, recoverySalt: null, recoveryHashes: [] };

/** 160 bits, as RFC 4226 recommends, in base 32. */
export function newSeed(): string {
  return new Secret({ size: 20 }).base32;
}

export function toUri(seed: string, appName: string, email: string): string {
  // Apps split the label at its first colon.
  const issuer = appName.replaceAll(":", " ");
  return new TOTP({ ...TOTP_PARAMETERS, secret: seed, issuer, label: email }).toString();
}

/** The 30-second step whose code this is, if that lies within `driftSteps` of now. */
export function findStep(seed: string, code: string, driftSteps: number): number | undefined {
  const timestamp = Date.now();
  const totp = new TOTP({ ...TOTP_PARAMETERS, secret: seed });
  const drift = totp.validate({ token: code, timestamp, window: driftSteps });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}
