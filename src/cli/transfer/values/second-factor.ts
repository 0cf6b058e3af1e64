import { Secret } from "otpauth";
import { TOTP_PARAMETERS } from "../../../core/credentials/totp.js";
import type { Row } from "../rows/row.js";
import type { Access } from "./access.js";
import { isEmpty, toWord } from "./flags.js";

export interface SecondFactor {
  /** In base 32, in the clear. */
  totpSecret: string | null;
  /** What cannot come, for the message. */
  lostFactor: string | null;
}

/** From 10 bytes, which many systems use, to 130. */
const BASE_32 = /^[A-Z2-7]{16,208}$/;

const lost = (lostFactor: string): SecondFactor => ({ totpSecret: null, lostFactor });

export function parseSecondFactor({ cells, said }: Row, access: Access): SecondFactor {
  // A secret that was never switched on may be in nobody's authenticator app.
  if (!isEmpty(cells.totpSecret) && access.hasSecondFactor !== false) {
    const totp = parseTotp(cells);
    const further = (said?.factorCount ?? 1) > 1 ? "one more beside the authenticator app that comes" : null;
    return { ...totp, lostFactor: otherFactorOf(said, access) ?? totp.lostFactor ?? further };
  }
  const hadOne = access.hasSecondFactor ?? access.suggestsFactor;
  return {
    totpSecret: null,
    lostFactor: otherFactorOf(said, access) ?? (hadOne ? "the import finds no usable secret for it" : null),
  };
}

function otherFactorOf(said: Row["said"], { hasOtherFactor }: Access): string | undefined {
  return said?.lostFactor ?? (hasOtherFactor ? "SMS, mail or a security key" : undefined);
}

function parseTotp({ totpSecret, totpAlgorithm, totpDigits, totpPeriod }: Row["cells"]): SecondFactor {
  const text =
    totpSecret instanceof Uint8Array
      ? new Secret({ buffer: Uint8Array.from(totpSecret).buffer }).base32
      : typeof totpSecret === "string"
        ? totpSecret.trim()
        : "";
  const uri = /^otpauth:/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (uri && uri.host.toLowerCase() !== "totp") return lost("codes that follow a counter");

  const given = { algorithm: totpAlgorithm, digits: totpDigits, period: totpPeriod };
  for (const name of ["algorithm", "digits", "period"] as const) {
    const value = uri?.searchParams.get(name) ?? given[name];
    const ours = TOTP_PARAMETERS[name];
    if (!isEmpty(value) && toWord(value).replace(/hmac|[-_]/g, "") !== toWord(ours)) {
      return lost(`TOTP whose setting "${name}" is not ${ours}`);
    }
  }
  const secret = (uri?.searchParams.get("secret") ?? text).replace(/[\s-]|=+$/g, "");
  // Mixed letter case is base 64.
  const isBase32 =
    BASE_32.test(secret) || (secret === secret.toLowerCase() && BASE_32.test(secret.toUpperCase()));
  return isBase32
    ? { totpSecret: secret.toUpperCase(), lostFactor: null }
    : lost("a TOTP secret that is encrypted, or not in base 32");
}
