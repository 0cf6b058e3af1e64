import "reflect-metadata";
import type { ClassType, NonEmptyArray } from "type-graphql";
import type { Logger } from "../base/logging/logger.js";
import type { Settings } from "../base/settings/settings.js";
import { AccountChanges } from "../core/accounts/account-changes.js";
import { Erasure } from "../core/accounts/erasure.js";
import { ExternalIds } from "../core/accounts/external-ids.js";
import type { ProfileSchema } from "../core/accounts/profile-schema.js";
import type { Users, UserWithProfile } from "../core/accounts/users.js";
import { Admission } from "../core/admission/admission.js";
import type { BeforeSignup } from "../core/admission/before-signup.js";
import { AuditLog } from "../core/audit/audit-log.js";
import { BreachCheck } from "../core/credentials/breach-check.js";
import { Entrance } from "../core/credentials/entrance.js";
import { MailboxProof } from "../core/credentials/mailbox-proof.js";
import { PasskeyCheck } from "../core/credentials/passkey-check.js";
import { PasswordCheck } from "../core/credentials/password-check.js";
import { SecondFactorCheck } from "../core/credentials/second-factor-check.js";
import { SecondStep } from "../core/credentials/second-step.js";
import { WaysIn } from "../core/credentials/ways-in.js";
import { WebAuthn } from "../core/credentials/webauthn.js";
import { Identities } from "../core/identities/identities.js";
import { ProviderVisits } from "../core/identities/provider-visits.js";
import { KnownNetworks } from "../core/limits/known-networks.js";
import { Limiter } from "../core/limits/limiter.js";
import { Limits } from "../core/limits/limits.js";
import type { ServiceKeys } from "../core/service-keys/service-keys.js";
import type { SecondFactorRule } from "../core/sessions/second-factor-rule.js";
import type { Sessions } from "../core/sessions/sessions.js";
import type { Tokens } from "../core/sessions/tokens.js";
import { AccountData } from "../features/accounts/account-data.js";
import { AccountsResolver } from "../features/accounts/accounts-resolver.js";
import { EmailChanges } from "../features/accounts/email-changes.js";
import { PasswordChanges } from "../features/accounts/password-changes.js";
import { PasswordResets } from "../features/accounts/password-resets.js";
import { AccountProfileResolver } from "../features/accounts/profile-field.js";
import { AdminResolver } from "../features/admin/admin-resolver.js";
import { Administration } from "../features/admin/administration.js";
import { Provisioning } from "../features/admin/provisioning.js";
import { Activity } from "../features/audit/activity.js";
import { AuditResolver } from "../features/audit/audit-resolver.js";
import { AuditTrail } from "../features/audit/audit-trail.js";
import { AdminInvitations } from "../features/invitations/admin-invitations.js";
import { InvitationsResolver } from "../features/invitations/invitations-resolver.js";
import { OwnPasskeys } from "../features/passkeys/own-passkeys.js";
import { PasskeysResolver } from "../features/passkeys/passkeys-resolver.js";
import { OwnIdentities } from "../features/providers/own-identities.js";
import { ProviderSignin } from "../features/providers/provider-signin.js";
import { ProvidersResolver } from "../features/providers/providers-resolver.js";
import { Registration } from "../features/registration/registration.js";
import { RegistrationResolver } from "../features/registration/registration-resolver.js";
import { SecondFactorResolver } from "../features/second-factor/second-factor-resolver.js";
import { TotpSettings } from "../features/second-factor/totp-settings.js";
import { OwnSessions } from "../features/sessions/own-sessions.js";
import { SessionsResolver } from "../features/sessions/sessions-resolver.js";
import { Reauthentication } from "../features/signin/reauthentication.js";
import { ReauthenticationResolver } from "../features/signin/reauthentication-resolver.js";
import { Signin } from "../features/signin/signin.js";
import { SigninCodes } from "../features/signin/signin-codes.js";
import { SigninOptionsResolver } from "../features/signin/signin-options.js";
import { SigninResolver } from "../features/signin/signin-resolver.js";
import { AccountWaysInResolver, UserWaysInResolver } from "../features/signin/ways-in-fields.js";
import { type TokenClaims, TokenIssuer } from "../features/tokens/token-issuer.js";
import { TokensResolver } from "../features/tokens/tokens-resolver.js";
import { Directory } from "../features/users/directory.js";
import { ExternalIdResolver } from "../features/users/external-id-field.js";
import { UsersResolver } from "../features/users/users-resolver.js";
import { FailedWebhooks } from "../features/webhooks/failed-webhooks.js";
import { WebhooksResolver } from "../features/webhooks/webhooks-resolver.js";
import type { Vault } from "../platform/keys/vault.js";
import type { Mailer } from "../platform/mail/mailer.js";
import type { PasswordHasher } from "../platform/passwords/password-hasher.js";
import type { Provider } from "../platform/providers/provider.js";
import type { Database } from "../platform/storage/database/tables.js";
import type { KeyValueStore } from "../platform/storage/key-value/key-value-store.js";
import type { Webhooks } from "../platform/webhooks/webhooks.js";

export const RESOLVER_CLASSES: NonEmptyArray<ClassType> = [
  RegistrationResolver,
  SigninResolver,
  ReauthenticationResolver,
  SigninOptionsResolver,
  AccountWaysInResolver,
  UserWaysInResolver,
  ProvidersResolver,
  SessionsResolver,
  TokensResolver,
  UsersResolver,
  ExternalIdResolver,
  AccountsResolver,
  AccountProfileResolver,
  SecondFactorResolver,
  PasskeysResolver,
  AdminResolver,
  InvitationsResolver,
  WebhooksResolver,
  AuditResolver,
];

/** What the features stand on. */
export interface Foundation {
  settings: Settings;
  logger: Logger;
  database: Database;
  store: KeyValueStore;
  vault: Vault;
  passwords: PasswordHasher;
  mailer: Mailer;
  webhooks: Webhooks;
  tokens: Tokens;
  sessions: Sessions;
  users: Users;
  secondFactorRule: SecondFactorRule;
  serviceKeys: ServiceKeys;
  providers: readonly Provider[];
  profileSchema?: ProfileSchema;
  tokenClaims?: TokenClaims;
  beforeSignup?: BeforeSignup;
  onUserCreated?(user: UserWithProfile, transaction: Database): unknown;
}

/** With the shared parts that are also used outside the features. */
export interface Parts extends Foundation {
  identities: Identities;
  audit: AuditLog;
  changes: AccountChanges;
  entrance: Entrance;
  visits: ProviderVisits;
}

/** Wires the features together. Each names the parts that it needs, and gets them from one object. */
export function createFeatures(foundation: Foundation): { resolvers: object[]; parts: Parts } {
  const { settings, database, store, vault, users, secondFactorRule, providers } = foundation;
  const networks = new KnownNetworks(store, vault, settings);
  const mechanisms = {
    ...foundation,
    networks,
    limits: new Limits(store, vault, networks, settings),
    limiter: new Limiter(store),
    audit: new AuditLog(database, store),
    webauthn: new WebAuthn(settings),
    externalIds: new ExternalIds(database),
    identities: new Identities(database, providers),
  };
  const changing = { ...mechanisms, changes: new AccountChanges(mechanisms) };
  const shared = { ...changing, mailboxProof: new MailboxProof(changing) };
  const checks = {
    ...shared,
    entrance: new Entrance(shared),
    passwordCheck: new PasswordCheck(shared),
    secondFactorCheck: new SecondFactorCheck(shared),
    passkeyCheck: new PasskeyCheck(shared),
    erasure: new Erasure(shared),
    breaches: new BreachCheck(shared),
    admission: new Admission(shared),
    ways: new WaysIn(shared),
    visits: new ProviderVisits(shared),
    signinCodes: new SigninCodes(shared),
  };
  const parts = { ...checks, secondStep: new SecondStep(checks) };
  const { visits, signinCodes } = parts;

  const resolvers = [
    new RegistrationResolver(new Registration(parts)),
    new SigninResolver(new Signin(parts), signinCodes, parts.secondStep),
    new ReauthenticationResolver(new Reauthentication(parts), signinCodes, visits),
    new SigninOptionsResolver(settings, providers),
    new AccountWaysInResolver(parts.ways, secondFactorRule),
    new UserWaysInResolver(secondFactorRule),
    new ProvidersResolver(visits, new ProviderSignin(parts), new OwnIdentities(parts)),
    new SessionsResolver(new OwnSessions(parts)),
    new TokensResolver(new TokenIssuer(parts)),
    new UsersResolver(new Directory(users, settings.USER_DIRECTORY, parts.externalIds)),
    new ExternalIdResolver(parts.externalIds),
    new AccountsResolver(
      new AccountData(parts),
      new PasswordChanges(parts),
      new PasswordResets(parts),
      new EmailChanges(parts),
    ),
    new AccountProfileResolver(users),
    new SecondFactorResolver(new TotpSettings(parts)),
    new PasskeysResolver(new OwnPasskeys(parts), parts.passkeyCheck),
    new AdminResolver(new Administration(parts), new Provisioning(parts)),
    new InvitationsResolver(new AdminInvitations(parts)),
    new WebhooksResolver(new FailedWebhooks(parts)),
    new AuditResolver(new AuditTrail(parts), new Activity(parts)),
  ];
  return { resolvers, parts };
}
