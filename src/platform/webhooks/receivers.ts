import type { Vault } from "../keys/vault.js";

/** One of `WEBHOOK_URLS`. */
export interface Receiver {
  /** Never logged, shown or stored: its path, query and password may be secrets. */
  url: string;
  /** What the database knows it by. Another URL is another receiver. */
  key: string;
  /** For logs, metrics and admins. */
  name: string;
}

export function receiversOf(urls: readonly string[], vault: Vault): Receiver[] {
  return urls.map((url, index) => ({
    url,
    key: vault.digest("webhook receiver", url),
    name: receiverName(url, index),
  }));
}

/** Its place in `WEBHOOK_URLS` and its host, such as "#1 api.example.com". */
export function receiverName(url: string, index: number): string {
  return `#${index + 1} ${new URL(url).host}`;
}
