import { randomBytes } from "node:crypto";
import { v7 as uuidv7 } from "uuid";
import type { Parts } from "../app/features.js";
import type { Account } from "../app/options.js";
import type { Caller } from "../base/caller.js";
import { parseEmail } from "../base/input/email.js";
import { acceptFields } from "../base/input/fault.js";
import { parseKana, parseNames } from "../base/input/name.js";
import { toStoredProfile } from "../base/input/profile.js";
import { parseRoles } from "../base/input/roles.js";
import { checkProfile } from "../core/accounts/profile-schema.js";
import type { NewUser, UserWithProfile } from "../core/accounts/users.js";
import { Admission } from "../core/admission/admission.js";
import { newSeed } from "../core/credentials/totp.js";

export interface WantedUser {
  roles?: readonly string[];
  email?: string;
  familyName?: string;
  firstName?: string;
  familyNameKana?: string | null;
  firstNameKana?: string | null;
  profile?: Record<string, unknown>;
}

const WANTED: readonly string[] = [
  "roles",
  "email",
  "familyName",
  "firstName",
  "familyNameKana",
  "firstNameKana",
  "profile",
] satisfies (keyof WantedUser)[];

const nothing = (): undefined => undefined;

/** From where the test's own requests come, so that a later sign-in is not one from a new network. */
const CALLER: Caller = {
  network: "127.0.0.1",
  ipAddress: "127.0.0.1",
  userAgent: null,
  language: "en",
  languageTag: () => "en",
  cookies: {
    allowed: false,
    sessionToken: nothing,
    keepSession: nothing,
    dropSession: nothing,
    deviceToken: nothing,
    keepDevice: nothing,
  },
  deviceToken: nothing,
  hasGone: () => false,
};

/** Takes the last steps of a sign-up, in the test's own process. No request can reach this. */
export class TestUsers {
  private count = 0;
  /** All share one, because its hash would take longer than the rest. */
  private readonly password = randomBytes(18).toString("base64url");
  private passwordHash: Promise<string> | undefined;

  constructor(private readonly parts: Parts) {}

  async create(
    wanted: WantedUser,
  ): Promise<Required<Account> & { password: string | null; accessToken: string }> {
    const { settings, passwords, profileSchema } = this.parts;
    const unknown = Object.keys(wanted).find((name) => !WANTED.includes(name));
    if (unknown) throw new TypeError(`createUser takes no ${unknown}. It takes ${WANTED.join(", ")}.`);
    if (!Array.isArray(wanted.roles ?? [])) throw new TypeError("createUser takes roles as an array.");
    const number = ++this.count;
    const isNamed = wanted.familyName !== undefined || wanted.firstName !== undefined;
    const { roles, profile, ...person } = acceptFields({
      email: parseEmail(wanted.email ?? `test-user-${number}@${settings.SIGNUP_DOMAINS[0] ?? "example.com"}`),
      ...parseNames(isNamed ? wanted : { firstName: "Test", familyName: `User ${number}` }),
      familyNameKana: parseKana(wanted.familyNameKana),
      firstNameKana: parseKana(wanted.firstNameKana),
      roles: parseRoles(wanted.roles ?? []),
      ...(await checkProfile(wanted.profile, profileSchema)),
    });
    const password = settings.SIGNIN_METHODS.includes("password") ? this.password : null;
    if (password) this.passwordHash ??= passwords.hash(password);
    const passwordHash = (await this.passwordHash) ?? null;

    const id = uuidv7();
    await this.admit({ id, ...person, passwordHash, kagibanProfile: toStoredProfile(profile) }, roles);
    const accessToken = await this.signIn(id);
    return { ...(await this.read(id)), password, accessToken };
  }

  /** The hook sees the roles, as it does those of an invitation. */
  private async admit(user: NewUser, wantedRoles: readonly string[]): Promise<void> {
    const { settings, onUserCreated } = this.parts;
    const admission = new Admission({
      ...this.parts,
      settings: { ...settings, SIGNUP: "open", SIGNUP_DOMAINS: [] },
      async onUserCreated(created, transaction) {
        const roles = [...new Set([...created.roles, ...wantedRoles])];
        await transaction.updateTable("users").set({ roles }).where("id", "=", user.id).execute();
        await onUserCreated?.({ ...created, roles }, transaction);
      },
    });
    const created = await admission.create({ user, provedBy: "mailed code" }, CALLER);
    if (!created) throw new Error(`The test server has a user with the email address ${user.email} already.`);
  }

  /** With a full session. For that, a user whom `SECOND_FACTOR_FOR` covers gets TOTP. */
  private async signIn(id: string): Promise<string> {
    const { secondFactorRule, vault, changes, entrance } = this.parts;
    const proof = { id, credentialsVersion: 0 };
    const isCovered = secondFactorRule.covers(await this.read(id));
    if (isCovered) {
      const totpSeed = await vault.seal({ seed: newSeed() });
      await changes.byProof(proof, CALLER, gone, (change) => change.update({ totpSeed, totpStep: 0 }));
    }
    const { accessToken } = await entrance.letIn(
      { proof, method: "sign-up code", factors: isCovered ? 2 : 1, isSignup: true, outdated: gone },
      CALLER,
      {},
    );
    return accessToken;
  }

  private async read(id: string): Promise<UserWithProfile> {
    const loaded = await this.parts.users.loadWithProfile(id);
    if (!loaded) throw gone();
    return loaded.user;
  }
}

function gone(): Error {
  return new Error("The test user was changed or deleted while it was being created.");
}
