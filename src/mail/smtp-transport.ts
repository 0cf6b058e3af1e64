import { createTransport, type NodemailerError } from "nodemailer";
import { isLoopback, type Sender } from "../settings/values.js";
import { composeMessage, RefusedMailError, type Transport } from "./mail.js";

const AUTHENTICATION_REQUIRED = 530;

export function createSmtpTransport(url: string, from: Sender): Transport {
  // Parameters in the URL win over these.
  const smtp = createTransport({
    url,
    connectionTimeout: 10_000,
    greetingTimeout: 10_000,
    socketTimeout: 30_000,
    requireTLS: new URL(url).password !== "" && !isLoopback(url),
  });
  return {
    async send(id, mail) {
      await smtp.sendMail(composeMessage(id, mail, from)).catch((error: NodemailerError) => {
        throw isPermanent(error) ? new RefusedMailError("refused for good", { cause: error }) : error;
      });
    },
  };
}

/** A refusal of this mail. A refusal of our login is not: the mail can wait until the setting is mended. */
function isPermanent({ code, responseCode = 0 }: NodemailerError): boolean {
  const isAboutThisMail = code === "EENVELOPE" || code === "EMESSAGE";
  return isAboutThisMail && responseCode >= 500 && responseCode !== AUTHENTICATION_REQUIRED;
}
