// Parsers for the values of settings. Each throws the rest of a sentence that begins with the
// setting's name, and never repeats the value: it may hold a password.

import { isIP } from "node:net";
import { domainToASCII } from "node:url";
import ipaddr from "ipaddr.js";
import { parseEmail } from "../input/email.js";
import { Fault } from "../input/fault.js";
import { parseLine } from "../input/text.js";

export type AddressRange = [address: ipaddr.IPv4 | ipaddr.IPv6, prefixBits: number];

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new Error(`must be a whole number from ${min} to ${max}`);
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((candidate) => candidate === text.toLowerCase());
    if (choice) return choice;
    throw new Error(`must be one of ${choices.join(", ")}`);
  };
}

export function flag(text: string): boolean {
  return oneOf("true", "false")(text) === "true";
}

export function orOff<Value>(parse: (text: string) => Value): (text: string) => Value | undefined {
  return (text) => {
    try {
      return text.toLowerCase() === "off" ? undefined : parse(text);
    } catch (error) {
      throw new Error(`${(error as Error).message}, or off`);
    }
  };
}

export function line(text: string): string {
  if (parseLine(text, 200) instanceof Fault) throw new Error("must be one line of at most 200 characters");
  return text;
}

export function secret(text: string): string {
  if (text.length < 32) throw new Error("must have 32 characters or more");
  return text;
}

export function keyPrefix(text: string): string {
  if (/[{}\s]/.test(text)) throw new Error("must hold no braces or spaces");
  return text;
}

export function url(...schemes: string[]): (text: string) => string {
  return (text) => {
    if (schemes.some((scheme) => text.startsWith(`${scheme}://`)) && URL.canParse(text)) return text;
    throw new Error(`must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`);
  };
}

/** `fetch` refuses a URL with a user or a password in it. */
export function serviceUrl(text: string): string {
  const { username, password } = new URL(url("https", "http")(text));
  if (username || password) throw new Error("must be a URL without a user or a password");
  return text;
}

export function isLoopback(address: string): boolean {
  const host = new URL(address).hostname.replace(/^\[|\]$/g, "");
  return host === "localhost" || (isIP(host) !== 0 && ipaddr.process(host).range() === "loopback");
}

export function origins(text: string): string[] {
  return list(text).map((origin) => {
    const parsed = URL.canParse(origin) ? new URL(origin) : undefined;
    // Not `parsed.origin`, which is "null" for the schemes of mobile apps, such as capacitor://.
    const spelled = `${parsed?.protocol}//${parsed?.host}`;
    if (parsed?.host && !origin.includes("*") && parsed.href.replace(/\/$/, "") === spelled) return spelled;
    throw new Error("must be none, or origins such as https://app.example.com, with no path or wildcard");
  });
}

export function domain(text: string): string {
  const ascii = /[/:?#]/.test(text) ? "" : domainToASCII(text);
  if (/^[a-z0-9-]+(\.[a-z0-9-]+)*$/.test(ascii) && !isIP(ascii)) return ascii;
  throw new Error("must be a domain such as example.com, with no scheme or port");
}

/** Browsers ignore a leading dot, which older guides ask for. */
export function cookieDomain(text: string): string | undefined {
  if (text.toLowerCase() === "none") return undefined;
  const name = domain(text.replace(/^\./, ""));
  if (!name.includes(".")) throw new Error("must have two parts or more, such as example.com");
  return name;
}

export function emails(text: string): string[] {
  return list(text.replaceAll(";", ",")).map((typed) => {
    const email = parseEmail(typed);
    if (email instanceof Fault) throw new Error("must be email addresses, separated by commas");
    return email;
  });
}

export function words(text: string): string[] {
  return text
    .split(/[,、，\r\n]/)
    .map((word) => word.trim())
    .filter(Boolean);
}

export function addressRanges(text: string): AddressRange[] {
  return list(text).map((range) => {
    const [address = "", typedBits, ...rest] = range.split("/");
    const maxBits = isIP(address) === 4 ? 32 : 128;
    const bits = typedBits === undefined ? maxBits : Number(/^\d+$/.exec(typedBits)?.[0]);
    if (!isIP(address) || !(bits <= maxBits) || rest.length > 0) {
      throw new Error("must be none, or addresses and CIDRs such as 10.0.0.0/8, separated by commas");
    }
    // Clients that arrive as ::ffff:a.b.c.d are compared as IPv4, so such a range must be too.
    const unmapped = ipaddr.process(address);
    return [unmapped, unmapped.kind() === "ipv4" && maxBits === 128 ? Math.max(0, bits - 96) : bits];
  });
}

/** Japanese keyboards type the other two commas. */
export function list(text: string): string[] {
  return text.toLowerCase() === "none" ? [] : text.split(/[\s,、，]+/).filter(Boolean);
}
