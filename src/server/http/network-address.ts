import { isIP, isIPv4 } from "node:net";
import ipaddr from "ipaddr.js";
import type { Caller } from "../../base/caller.js";
import type { AddressRange } from "../../base/settings/values.js";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/**
 * Who sent a request. `X-Forwarded-For` is read from the right, for as long as the
 * sender of the next entry is a trusted proxy: everything further left is the client's own claim.
 */
export function identifyNetwork(
  socketAddress: string | undefined,
  forwardedFor: string | undefined,
  trustedProxies: readonly AddressRange[],
): Pick<Caller, "network" | "ipAddress"> {
  let spelled = socketAddress ?? "";
  let address = parseAddress(spelled);
  if (!address) return { network: "unknown", ipAddress: null };
  for (let rest = forwardedFor ?? ""; rest !== "" && isTrusted(address, trustedProxies); ) {
    const comma = rest.lastIndexOf(",");
    const hop = rest.slice(comma + 1).trim();
    rest = comma < 0 ? "" : rest.slice(0, comma);
    if (hop === "") continue;
    const sender = parseAddress(hop);
    if (!sender) break;
    address = sender;
    spelled = hop;
  }
  const ipAddress = isIPv4(spelled) ? spelled : address.toString();
  if (address instanceof ipaddr.IPv4) return { network: ipAddress, ipAddress };
  // A subscriber has at least a /64, and can use any address in it.
  const network = new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0]);
  return { network: `${network.toRFC5952String()}/64`, ipAddress };
}

export function isAddress(spelled: string): boolean {
  return parseAddress(spelled) !== undefined;
}

function isTrusted(address: Address, ranges: readonly AddressRange[]): boolean {
  return ranges.some(([start, bits]) => start.kind() === address.kind() && address.match(start, bits));
}

/** Proxies add ports, brackets, quotes and zones, and wrap IPv4 in IPv6. */
function parseAddress(spelled: string): Address | undefined {
  // Nearly every address is this plain, and the rest of this function is slow.
  if (isIPv4(spelled)) return new ipaddr.IPv4(octetsOf(spelled));
  const bare = spelled.replace(/["[]|%[\w.-]+|\].*/g, "");
  const host = [bare, bare.replace(/:\d+$/, "")].find((candidate) => isIP(candidate));
  if (!host) return undefined;
  const address = ipaddr.process(host);
  // NAT64 puts the whole IPv4 internet into one /64.
  const isTranslated = address instanceof ipaddr.IPv6 && address.range() === "rfc6052";
  return isTranslated ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

function octetsOf(ipv4: string): number[] {
  const octets: number[] = [];
  let octet = 0;
  for (const character of ipv4) {
    if (character === ".") octets.push(octet);
    octet = character === "." ? 0 : octet * 10 + Number(character);
  }
  return [...octets, octet];
}
