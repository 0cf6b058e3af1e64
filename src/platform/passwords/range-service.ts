import { createHash } from "node:crypto";

const TIMEOUT_MS = 2000;
/** A range of the public service has about 100 kB. */
const MAX_BYTES = 1024 * 1024;
const PREFIX_LENGTH = 5;
const LINE = /^([0-9A-F]{35}):\s*(\d+)\s*$/gim;

/** Asks a service in the format of Pwned Passwords. It sees five hexadecimal digits of the password's SHA-1, and nothing else. */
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
