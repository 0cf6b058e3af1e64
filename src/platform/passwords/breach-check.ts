import { createHash } from "node:crypto";
import { BadInputError } from "../../base/errors/api-errors.js";
import { reasonOf } from "../../base/errors/startup-error.js";
import { Fault } from "../../base/input/fault.js";
import type { Logger } from "../../base/logging/logger.js";

const TIMEOUT_MS = 2000;
/** A range of the public service has about 100 kB. */
const MAX_BYTES = 1024 * 1024;
const PREFIX_LENGTH = 5;
const LINE = /^([0-9A-F]{35}):\s*(\d+)\s*$/gim;

const BREACHED = new Fault("PASSWORD_COMMON", {
  en: "This password has appeared in a data breach. Choose another.",
  ja: "このパスワードは過去の漏えいデータに含まれています。別のパスワードにしてください。",
});

/** Checks new passwords at a range service in the format of Pwned Passwords, if one is set. */
export class BreachCheck {
  constructor(
    private readonly serviceUrl: string | undefined,
    private readonly logger: Logger,
  ) {}

  /** While the service is away it refuses nothing: the offline list has been checked already. */
  async requireUnknown(field: string, password: string): Promise<void> {
    if (!this.serviceUrl) return;
    const isKnown = await isBreached(this.serviceUrl, password).catch((error: unknown) =>
      this.logger.warn({ reason: reasonOf(error) }, "could not check a password at PWNED_PASSWORDS_URL"),
    );
    if (isKnown) throw new BadInputError([{ field, ...BREACHED }]);
  }
}

/** The service sees five hexadecimal digits of the password's SHA-1, and nothing else. */
export async function isBreached(serviceUrl: string, password: string): Promise<boolean> {
  const hash = createHash("sha1").update(password).digest("hex").toUpperCase();
  const url = new URL(serviceUrl);
  url.pathname = `${url.pathname.replace(/(\/range)?\/*$/, "")}/range/${hash.slice(0, PREFIX_LENGTH)}`;
  const lines = [...(await download(url)).matchAll(LINE)];
  if (lines.length === 0) throw new Error("its answer is not a list of hashes");
  // Padding has the count 0.
  return lines.some(
    ([, rest, count]) => rest?.toUpperCase() === hash.slice(PREFIX_LENGTH) && Number(count) > 0,
  );
}

async function download(url: URL): Promise<string> {
  const response = await fetch(url, {
    headers: { "add-padding": "true", "user-agent": "Kagiban" },
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  let text = "";
  for await (const chunk of response.body ?? []) {
    text += Buffer.from(chunk).toString("latin1");
    if (text.length > MAX_BYTES) throw new Error(`its answer is longer than ${MAX_BYTES} bytes`);
  }
  if (!response.ok) throw new Error(`it answered with status ${response.status}`);
  return text;
}
