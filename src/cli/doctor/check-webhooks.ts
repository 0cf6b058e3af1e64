import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { reasonOf } from "../../base/errors/startup-error.js";
import type { Settings } from "../../base/settings/settings.js";
import { Vault } from "../../platform/keys/vault.js";
import { withDeadline } from "../../platform/storage/deadline.js";
import { peekDatabase } from "../../platform/storage/open-stores.js";
import { hasStrayDeliveries, listFailed } from "../../platform/webhooks/backlog.js";
import { receiverName, receiversOf } from "../../platform/webhooks/receivers.js";
import { type Finding, ok, warn } from "./finding.js";

const CONNECT_TIMEOUT_MS = 5000;

/** Only warnings: the server runs without its receivers. It sends no request, which a receiver might act on. */
export async function checkWebhooks(settings: Settings): Promise<Finding[]> {
  const { WEBHOOK_URLS, WEBHOOK_SECRET, WEBHOOK_EVENTS } = settings;
  if (WEBHOOK_URLS.length === 0)
    return WEBHOOK_SECRET.length > 0 ? [warn("WEBHOOK_SECRET has no effect without WEBHOOK_URLS.")] : [];
  const findings = await Promise.all(WEBHOOK_URLS.map(checkConnection));
  if (WEBHOOK_EVENTS.length === 0) findings.push(warn("WEBHOOK_EVENTS is none, so no event is stored."));
  if (WEBHOOK_SECRET.length > 1) {
    findings.push(
      warn("WEBHOOK_SECRET has two secrets.", "Remove the old one once every receiver has the new."),
    );
  }
  // The check of the database reports one that cannot be read, or that lacks the table.
  return [...findings, ...(await checkDeliveries(settings).catch(() => []))];
}

async function checkConnection(url: string, index: number): Promise<Finding> {
  const { protocol, hostname, port } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, "");
  const isSecure = protocol === "https:";
  const socket = isSecure
    ? tls.connect({ host, port: Number(port || 443), servername: net.isIP(host) ? undefined : host })
    : net.connect({ host, port: Number(port || 80) });
  try {
    await withDeadline(once(socket, isSecure ? "secureConnect" : "connect"), CONNECT_TIMEOUT_MS);
    return ok(`${receiverName(url, index)} takes connections.`);
  } catch (error) {
    const advice = /certificate/i.test(reasonOf(error))
      ? "For a private authority, set NODE_EXTRA_CA_CERTS in the environment, not in .env."
      : "Start that receiver, or correct its scheme, host and port in WEBHOOK_URLS.";
    return warn(`${receiverName(url, index)} cannot be reached: ${reasonOf(error)}`, advice);
  } finally {
    socket.destroy();
  }
}

async function checkDeliveries(settings: Settings): Promise<Finding[]> {
  if (!settings.ENCRYPTION_SECRET) return [];
  const receivers = receiversOf(settings.WEBHOOK_URLS, await Vault.create(settings.ENCRYPTION_SECRET));
  const database = await peekDatabase(settings);
  if (!database) return [];
  try {
    const findings: Finding[] = [];
    for (const receiver of receivers) {
      const [newest] = await listFailed(database, [receiver], 1);
      if (!newest) continue;
      const text = `Webhooks to ${receiver.name} have failed, the newest with ${newest.lastFailure}.`;
      findings.push(warn(text, "The admin console lists them, as does failedWebhooks."));
    }
    if (await hasStrayDeliveries(database, receivers)) {
      const advice = "Put it back to have them sent. Otherwise they are deleted 30 days after their events.";
      findings.push(warn("Webhooks wait for a URL that is no longer in WEBHOOK_URLS.", advice));
    }
    return findings;
  } finally {
    await database.destroy();
  }
}
