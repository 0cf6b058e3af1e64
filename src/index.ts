// Programs rely on all that is exported here: add to it, but never change or remove.

export { Authorized, CurrentViewer, RecentSignin } from "./api/authorization.js";
export { User } from "./api/people.js";
export { createKagiban, type Kagiban, type MountedKagiban, startKagiban } from "./app/library.js";
export { Account, type KagibanOptions, type Viewer } from "./app/options.js";
export { printKagibanSchema } from "./app/print-schema.js";
export type { MailTemplates } from "./platform/mail/templates.js";
