// TypeGraphQL matches a field to its method by the method's name. The prefix keeps ours apart from a program's.

import { Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { later } from "../../api/later-names.js";
import { AccountType, UserType } from "../../api/user-types.js";
import type { User } from "../../core/accounts/users.js";
import type { WaysIn } from "../../core/credentials/ways-in.js";
import type { SecondFactorRule } from "../../core/sessions/second-factor-rule.js";
import type { Strength } from "../../core/sessions/tokens.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { SecondFactorStepType, SigninMethodType, SigninProvider } from "./option-types.js";

@Resolver(() => AccountType)
export class AccountWaysInResolver {
  constructor(
    private readonly ways: WaysIn,
    private readonly rule: SecondFactorRule,
  ) {}

  @FieldResolver(() => Boolean, {
    name: later("hasPassword"),
    description: "Without one, `setPassword` sets the first.",
  })
  kagibanHasPassword(@Root() account: User): boolean {
    return account.hasPassword;
  }

  @FieldResolver(() => [SigninMethodType], {
    name: later("signinMethods"),
    description: "The methods that are on, and that you have what it takes for.",
  })
  kagibanSigninMethods(@Root() account: User): Promise<string[]> {
    return this.ways.methodsOf(account);
  }

  @FieldResolver(() => [SigninProvider], {
    name: later("signinProviders"),
    description: "The providers at which you have a linked identity.",
  })
  kagibanSigninProviders(@Root() account: User): Promise<SigninProvider[]> {
    return this.ways.providersOf(account);
  }

  @FieldResolver(() => Boolean, {
    name: later("secondFactorRequired"),
    description: "Whether `SECOND_FACTOR_FOR` covers you.",
  })
  kagibanSecondFactorRequired(@Root() account: User): boolean {
    return this.rule.covers(account);
  }

  @FieldResolver(() => SecondFactorStepType, {
    name: later("secondFactorStep"),
    nullable: true,
    description:
      "What this session must do first; in an `AuthPayload`, the new session. Null for a full session.",
  })
  kagibanSecondFactorStep(
    @Root() account: User & { session?: Strength },
    @Ctx("viewer") viewer: Viewer | undefined,
  ): Promise<string | undefined> {
    return this.rule.stepOf(account, account.session ?? viewer?.session ?? {});
  }
}

/** The directory gives a user's roles only to admins, so these fields go by them. */
type Member = Pick<User, "id"> & Partial<Pick<User, "roles">>;

@Resolver(() => UserType)
export class UserWaysInResolver {
  constructor(private readonly rule: SecondFactorRule) {}

  @FieldResolver(() => Boolean, {
    name: later("secondFactorRequired"),
    nullable: true,
    description: "Whether `SECOND_FACTOR_FOR` covers them. Null unless you are an admin.",
  })
  kagibanSecondFactorRequired(@Root() { roles }: Member): boolean | undefined {
    return roles && this.rule.covers({ roles });
  }

  @FieldResolver(() => Boolean, {
    name: later("hasPasskey"),
    nullable: true,
    description: "Whether they have a passkey. Null unless you are an admin.",
  })
  kagibanHasPasskey(@Root() { id, roles }: Member): Promise<boolean> | undefined {
    return roles && this.rule.hasPasskey(id);
  }
}
