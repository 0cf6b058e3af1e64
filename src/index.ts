// Programs rely on all that is exported here: add to it, but never change or remove.

export { Authorized, CurrentViewer } from "./api/authorization.js";
export { createKagiban, type Kagiban, type MountedKagiban, startKagiban } from "./app/library.js";
export type { Account, KagibanOptions, Viewer } from "./app/options.js";
export type { MailTemplates } from "./platform/mail/templates.js";
