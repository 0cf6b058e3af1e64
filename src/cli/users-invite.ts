import { type Command, Option } from "commander";
import { parseEmail } from "../base/input/email.js";
import { Fault } from "../base/input/fault.js";
import { parseRoles } from "../base/input/roles.js";
import type { Language } from "../base/language/language.js";
import { createLogger } from "../base/logging/logger.js";
import type { Settings } from "../base/settings/settings.js";
import type { Mailer } from "../platform/mail/mailer.js";
import type { Database } from "../platform/storage/database/tables.js";
import { withDatabase, withDatabaseAsItIs } from "./with-database.js";

export function addUsersInvite(users: Command): void {
  users
    .command("invite")
    .description("invite an email address to sign up; the server sends the mail")
    .argument("<email>", "an address without an account")
    .argument("[roles...]", "the roles that its account gets")
    .addOption(new Option("--language <language>", "of the mail").choices(["en", "ja"]).default("en"))
    .addHelpText("after", "\nExample:\n  kagiban users invite hanako@example.com editor --language ja")
    .action(invite);
  users
    .command("invitations")
    .description("list the open invitations: email address, expiry and roles, with tabs between")
    .addHelpText("after", "\nExample:\n  kagiban users invitations")
    .action(list);
  users
    .command("uninvite")
    .description("withdraw an invitation")
    .argument("<email>", "the address that was invited")
    .addHelpText("after", "\nExample:\n  kagiban users uninvite hanako@example.com")
    .action(withdraw);
}

async function invite(
  typedEmail: string,
  typedRoles: string[],
  { language }: { language: Language },
  command: Command,
): Promise<void> {
  const [email, roles] = [
    emailOf(typedEmail, command),
    parseRoles(typedRoles.flatMap((typed) => typed.split(",").filter(Boolean))),
  ];
  if (roles instanceof Fault)
    command.error(`error: [roles]: ${roles.text.en}\nOnly the first argument is an email address.`);
  const { Invitations } = await import("../features/invitations/invitations.js");
  await withDatabase(async (database, settings) => {
    const invitations = new Invitations(database, settings);
    const invitee = invitations.parse(email, roles);
    const mailer = await openMailer(database, settings);
    const { expiresAt } = await invitations.invite(invitee, mailer, { language, languageTag: language });
    const withRoles = roles.length > 0 ? `, with the roles: ${roles.join(", ")}` : "";
    console.log(`${email} is invited until ${expiresAt.toISOString()}${withRoles}`);
    console.error(
      `The mail is in the outbox. The server sends it ${settings.DATABASE_URL ? "while it runs" : "when it starts"}.`,
    );
  });
}

async function list(): Promise<void> {
  const { Invitations } = await import("../features/invitations/invitations.js");
  const open = await withDatabaseAsItIs((database, settings) => new Invitations(database, settings).list());
  for (const { email, expiresAt, roles } of open)
    console.log([email, expiresAt.toISOString(), roles.join()].join("\t"));
  if (open.length === 0) console.error("There is no open invitation.");
}

async function withdraw(typedEmail: string, _options: object, command: Command): Promise<void> {
  const email = emailOf(typedEmail, command);
  const { Invitations } = await import("../features/invitations/invitations.js");
  const wasOpen = await withDatabase((database, settings) =>
    new Invitations(database, settings).withdraw("email", email),
  );
  if (!wasOpen) throw new Error(`${email} has no invitation.`);
  console.log(`The invitation of ${email} is withdrawn.`);
}

function emailOf(typed: string, command: Command): string {
  const email = parseEmail(typed);
  return email instanceof Fault ? command.error(`error: <email>: ${email.text.en}`) : email;
}

/** Mail is stored encrypted, so this needs the server's `ENCRYPTION_SECRET`. */
async function openMailer(database: Database, settings: Settings): Promise<Mailer> {
  const { checkFingerprint } = await import("../platform/keys/check-fingerprint.js");
  const { loadKeys } = await import("../platform/keys/load-keys.js");
  const { Vault } = await import("../platform/keys/vault.js");
  const { Mailer } = await import("../platform/mail/mailer.js");
  const { Outbox } = await import("../platform/mail/outbox.js");
  const vault = await Vault.create((await loadKeys(settings)).encryptionSecret);
  await checkFingerprint(database, vault);
  return new Mailer(new Outbox(database, vault), settings.APP_NAME, {}, createLogger("silent"));
}
