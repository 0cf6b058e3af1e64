// `kagiban/testing`. Programs rely on all that is exported here: add to it, but never change or remove.

export type { TestMail } from "./mailbox.js";
export { startTestServer, type TestServer, type TestUser } from "./test-server.js";
