// Instances are upgraded one by one, so a release and today's code share the stores for a while.

import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import pg from "pg";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parsePasswordHash } from "../../src/cli/transfer/values/password-hash.js";
import { readHashFormat } from "../../src/platform/passwords/hash-format.js";
import { TYPED, VECTORS } from "../passwords/vectors.js";
import { PASSWORD } from "../support/api.js";
import { NEW_PASSWORD, totpOf } from "../support/flows.js";
import { startMailbox } from "../support/mailbox.js";
import { testEnvironment } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { settings } from "../transfer/support.js";
import { connectClient } from "./client.js";
import { checkOut, readReleases, run, serve } from "./releases.js";

describe.each(readReleases())("beside a running release $version", ({ commit }) => {
  const isInClone = spawnSync("git", ["cat-file", "-e", commit]).status === 0;

  describe.runIf(usesRealStores && (isInClone || process.env.CI))(
    "(needs real stores, and its commit)",
    () => {
      const instances = {};
      const meanwhile = [];
      let databaseUrl: string;

      beforeAll(async () => {
        const root = checkOut(commit);
        // On today's dependencies, so that the test needs no registry.
        symlinkSync(resolve("node_modules"), join(root, "node_modules"), "junction");
        run(root, process.execPath, ["node_modules/typescript/bin/tsc", "--noCheck"]);
        const mailbox = await startMailbox();
        const env = await testEnvironment(mailbox, { MAX_SESSIONS_PER_USER: "2", TOKEN_AUDIENCES: "orders" });
        databaseUrl = env.DATABASE_URL;
        instances.old = connectClient(await serve(root, env), mailbox);
        const { account } = await instances.old.signUp();

        // The old instance has prepared its statements before the tables change, and goes on using them.
        const starting = serve(resolve("."), env).then((server) => {
          instances.new = connectClient(server, mailbox);
        });
        for (let isLast = false; !isLast && meanwhile.length < 2000; ) {
          isLast = "new" in instances;
          const { accessToken } = await instances.old.signin(account.email, PASSWORD, {
            client: "203.0.113.1",
          });
          meanwhile.push((await instances.old.account(accessToken)).id === account.id);
        }
        await starting;
      });

      test("the old instance answers every request while the new one migrates", () => {
        expect(new Set(meanwhile)).toEqual(new Set([true]));
      });

      test("the old instance takes no token for another API as a session", async () => {
        const { account, accessToken: token } = await instances.old.signUp();
        const issue = 'mutation { issueToken(audience: "orders") { accessToken } }';
        const { accessToken } = await instances.new.ask(issue, { token });
        expect(accessToken).toMatch(/^eyJ/);
        expect(await instances.old.account(accessToken)).toBe("UNAUTHENTICATED");
        expect(await instances.old.account(token)).toEqual(account);
      });

      test("the old instance lets nobody in by a hash of a kind that it does not know", async () => {
        const { account } = await instances.new.signUp();
        const database = new pg.Client(databaseUrl);
        await database.connect();
        onTestFinished(() => database.end());
        const stored = VECTORS.map(([, text, password = TYPED]) => [
          parsePasswordHash(text, settings),
          password,
        ]);
        const ofEachKind = new Map(stored.map((pair) => [readHashFormat(pair[0]).kind, pair]));
        ofEachKind.delete("argon2id");
        for (const [hash, password] of ofEachKind.values()) {
          await database.query("update users set password_hash = $1 where id = $2", [hash, account.id]);
          expect(await instances.old.signin(account.email, password)).toMatch(
            /^(INVALID_CREDENTIALS|INTERNAL_SERVER_ERROR)$/,
          );
        }
      });

      describe.each([
        ["old", "new"],
        ["new", "old"],
        ["old", "old"],
      ])("what begins at the %s instance and goes on at the %s", (firstName, secondName) => {
        let [first, second] = [];
        beforeAll(() => {
          [first, second] = [instances[firstName], instances[secondName]];
        });

        test("a sign-up, its session, a search for its user, and a sign-out", async () => {
          const familyName = `Li${firstName}${secondName}`;
          const { account, accessToken: token } = await second.confirm(
            await first.beginSignup({ familyName }),
          );
          expect(await first.account(token)).toEqual(account);
          const found = await first.ask(`{ users(search: "${familyName}") { nodes { id } } }`, { token });
          expect(found).toEqual({ nodes: [{ id: account.id }] });
          expect(await first.ask("mutation { signout }", { token })).toBe(true);
          expect(await second.account(token)).toBe("UNAUTHENTICATED");
        });

        test("a reset, which ends sessions and voids the other reset codes", async () => {
          const { account, accessToken } = await first.signUp();
          const [answer, other] = [
            await first.beginReset(account.email),
            await first.beginReset(account.email),
          ];
          expect(await second.reset(answer)).toBe(true);
          expect([await first.account(accessToken), await first.reset(other)]).toEqual([
            "UNAUTHENTICATED",
            "CODE_EXPIRED",
          ]);
          expect(await second.account((await first.signin(account.email, NEW_PASSWORD)).accessToken)).toEqual(
            account,
          );
        });

        test("a change of password, which spares its own session, and the audit log of it", async () => {
          const { account, accessToken: token } = await second.signUp();
          const other = await second.signin(account.email);
          expect(await first.changePassword(token)).toBe(true);
          expect([await second.account(token), await second.account(other.accessToken)]).toEqual([
            account,
            "UNAUTHENTICATED",
          ]);
          const { nodes } = await second.ask("{ auditEvents { nodes { type } } }", { token });
          expect(nodes[0].type).toBe("PASSWORD_CHANGED");
          expect(await second.reset(await second.beginReset(account.email))).toBe(true);
        });

        test("TOTP, recovery codes and a passkey", async () => {
          const { account, accessToken } = await first.signUp();
          const passkey = await first.addPasskey(accessToken);
          const { secret, recoveryCodes } = await first.addTotp(accessToken);
          for (const signedIn of [
            await second.signinWithCode(account.email, totpOf(secret, 1)),
            await second.signinWithCode(account.email, recoveryCodes[0]),
            await second.signinWithPasskey(passkey),
          ]) {
            expect(signedIn).toMatchObject({ account: { id: account.id } });
          }
        });
      });
    },
  );
});
