import { v7 as uuidv7 } from "uuid";
import type { Caller } from "../../base/caller.js";
import { CodeExpiredError } from "../../base/errors/api-errors.js";
import { isGraphQLError } from "../../base/errors/graphql-error.js";
import { type SignupRefusal, SignupRequiredError } from "../../base/errors/step-errors.js";
import { Fault } from "../../base/input/fault.js";
import { toStoredProfile } from "../../base/input/profile.js";
import { checkProfile, type ProfileSchema } from "../../core/accounts/profile-schema.js";
import type { User } from "../../core/accounts/users.js";
import { type Admission, NotAdmittedError } from "../../core/admission/admission.js";
import { attemptOf, type BeforeSignup } from "../../core/admission/before-signup.js";
import { type ChallengeParts, ticketOf } from "../../core/challenges/challenges.js";
import type { Entrance, SignedIn } from "../../core/credentials/entrance.js";
import type { SecondStep } from "../../core/credentials/second-step.js";
import type { Claim } from "../../core/identities/claim.js";
import type { Identities } from "../../core/identities/identities.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import { unlinkedIdentities } from "../../core/identities/unlinked.js";
import type { SessionOptions } from "../../core/sessions/tokens.js";

interface Parts extends ChallengeParts {
  visits: ProviderVisits;
  identities: Identities;
  admission: Admission;
  secondStep: SecondStep;
  entrance: Entrance;
  profileSchema?: ProfileSchema;
  beforeSignup?: BeforeSignup;
}

/** Signing in, or up, with a provider. An email address never links an identity to an account that exists. */
export class ProviderSignin {
  constructor(private readonly parts: Parts) {}

  async finish(
    answer: { challengeId: string; confirmCode: string },
    caller: Caller,
    options: SessionOptions,
  ): Promise<SignedIn> {
    const { visits, identities, secondStep, entrance } = this.parts;
    const { consume, ...claim } = await visits.open(answer, { to: "sign in" }, caller);
    await consume();
    const { identity, familyName, firstName } = claim;
    const method = `provider ${identity.provider}` as const;
    const outdated = (): Error => new CodeExpiredError();

    const known = await identities.findOwner(identity);
    const { created, refusal } = known ? {} : await this.signUp(claim, caller);
    if (created) {
      const proof = { id: created.id, credentialsVersion: 0 };
      return entrance.letIn({ proof, method, factors: 1, isSignup: true, outdated }, caller, { options });
    }
    // Another tab may have signed the same identity up meanwhile.
    const user = known ?? (await identities.findOwner(identity));
    if (user) {
      await identities.noteUse(identity);
      return secondStep.after({ user, method, outdated }, caller, { options });
    }
    throw new SignupRequiredError(ticketOf(await unlinkedIdentities(this.parts).open(identity)), {
      provider: identity.provider,
      email: identity.email,
      familyName: familyName || null,
      firstName: firstName || null,
      refusal,
    });
  }

  /**
   * Creates nobody where the provider's word is not enough for a new account. That includes a program that wants
   * something in the profile, such as a consent: the person can still give it in the sign-up form.
   */
  private async signUp(
    { identity, ...names }: Claim,
    caller: Caller,
  ): Promise<{ created?: User; refusal?: SignupRefusal }> {
    const { admission, profileSchema, beforeSignup } = this.parts;
    const { email, isVouched } = identity;
    if (!email || !isVouched || !(names.familyName || names.firstName)) return {};
    const { profile, ...faults } = await checkProfile({}, profileSchema);
    if (profile instanceof Fault || Object.keys(faults).length > 0) return {};
    const user = {
      id: uuidv7(),
      email,
      passwordHash: null,
      ...names,
      familyNameKana: null,
      firstNameKana: null,
      kagibanProfile: toStoredProfile(profile),
    };
    try {
      await beforeSignup?.(attemptOf(user, identity, caller));
    } catch (error) {
      return { refusal: toRefusal(error) };
    }
    try {
      return { created: await admission.create({ user, identity, provedBy: "provider" }, caller) };
    } catch (error) {
      if (error instanceof NotAdmittedError) return {};
      throw error;
    }
  }
}

/** Throws on what is not written for clients. A `GraphQLError` that wraps another error may repeat its message. */
function toRefusal(error: unknown): SignupRefusal {
  if (!isGraphQLError(error) || error.originalError) throw error;
  const { code } = error.extensions;
  if (typeof code !== "string") throw error;
  return { code, message: error.message };
}
