import { Arg, Field, Int, ObjectType, Query, Resolver } from "type-graphql";
import { later } from "../../api/later-names.js";
import type { Settings } from "../../base/settings/settings.js";
import { allowedReturnUrl } from "../../base/urls.js";
import { SigninMethodType, SigninProvider, SignupPolicyType } from "./option-types.js";

@ObjectType(later("SigninOptions"), { description: "What a sign-in page needs in order to draw itself." })
class SigninOptions {
  @Field(() => [SigninProvider], { description: "The providers to offer, in the order of `PROVIDERS`." })
  readonly providers: readonly SigninProvider[];

  constructor(
    private readonly settings: Settings,
    providers: readonly SigninProvider[],
  ) {
    this.providers = providers;
  }

  @Field(() => [SigninMethodType], { description: "The setting `SIGNIN_METHODS`. Any other is `FORBIDDEN`." })
  get methods(): string[] {
    return this.settings.SIGNIN_METHODS;
  }

  @Field(() => SignupPolicyType, { description: "The setting `SIGNUP`." })
  get signup(): string {
    return this.settings.SIGNUP;
  }

  @Field(() => [String], { description: "The domains that a new email address may have. Empty for any." })
  get signupDomains(): string[] {
    return this.settings.SIGNUP_DOMAINS;
  }

  @Field(() => String, { description: "The setting `APP_NAME`." })
  get appName(): string {
    return this.settings.APP_NAME;
  }

  @Field(() => Int, { description: "How many characters a new password needs." })
  get passwordMinLength(): number {
    return this.settings.PASSWORD_MIN_LENGTH;
  }

  @Field(() => Int, {
    nullable: true,
    description: "How long a session with `remember` lasts. Null while that is off.",
  })
  get rememberSeconds(): number | undefined {
    return this.settings.REMEMBER_SECONDS;
  }

  @Field(() => String, {
    nullable: true,
    description: "The URL to send a person back to, or null if it is not allowed. Follow only this result.",
  })
  returnUrl(
    @Arg("url", () => String, { description: "A whole URL, or a path on the origin of `PUBLIC_URL`." })
    url: string,
  ): string | undefined {
    return allowedReturnUrl(this.settings, url);
  }
}

@Resolver()
export class SigninOptionsResolver {
  constructor(
    private readonly settings: Settings,
    private readonly providers: readonly SigninProvider[],
  ) {}

  @Query(() => SigninOptions, {
    name: later("signinOptions"),
    description: "What a sign-in page needs to know. It needs no session.",
  })
  signinOptions(): SigninOptions {
    return new SigninOptions(this.settings, this.providers);
  }
}
