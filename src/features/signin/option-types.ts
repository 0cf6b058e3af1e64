import { Field, ObjectType, registerEnumType } from "type-graphql";
import { later } from "../../api/later-names.js";

export const SigninMethodType = { PASSWORD: "password", PASSKEY: "passkey", CODE: "code" } as const;

registerEnumType(SigninMethodType, {
  name: later("SigninMethod"),
  description: "A way to sign in that needs no provider.",
  valuesConfig: {
    PASSWORD: { description: "`signin`." },
    PASSKEY: { description: "`signinWithPasskey`." },
    CODE: { description: "`signinWithCode`, with a code by mail." },
  },
});

export const SignupPolicyType = { OPEN: "open", INVITED: "invited", CLOSED: "closed" } as const;

registerEnumType(SignupPolicyType, {
  name: later("SignupPolicy"),
  description: "Who may get an account.",
  valuesConfig: {
    OPEN: { description: "Anyone." },
    INVITED: { description: "Those whose email address has an invitation." },
    CLOSED: { description: "Nobody new." },
  },
});

export const SecondFactorStepType = { SETUP: "setup", CONFIRM: "confirm" } as const;

registerEnumType(SecondFactorStepType, {
  name: later("SecondFactorStep"),
  description: "What a session must do before it is a full one.",
  valuesConfig: {
    SETUP: { description: "Set up TOTP or a passkey." },
    CONFIRM: { description: "Call `reauthenticate`, with the second factor." },
  },
});

@ObjectType(later("SigninProvider"), { description: "Google, a company's own issuer, or the like." })
export class SigninProvider {
  @Field(() => String, { description: "Pass it as `provider`." })
  name!: string;

  @Field(() => String, { description: "What to call it on a button." })
  label!: string;

  @Field(() => Boolean, { description: "Whether `beginProviderReauthentication` can use it." })
  canReauthenticate!: boolean;
}
