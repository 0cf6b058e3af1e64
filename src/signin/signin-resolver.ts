import { Arg, Ctx, Mutation, Resolver } from "type-graphql";
import type { Caller } from "../limits/caller.js";
import type { Signin } from "./signin.js";
import { AuthPayload, SigninInput } from "./signin-types.js";

@Resolver()
export class SigninResolver {
  constructor(private readonly flow: Signin) {}

  @Mutation(() => AuthPayload, {
    description: "Starts a session. Past `MAX_SESSIONS_PER_USER` (by default 1), it ends the user's oldest.",
  })
  signin(
    @Arg("input", () => SigninInput, { description: "The address and the password." }) input: SigninInput,
    @Ctx("caller") caller: Caller,
  ): Promise<AuthPayload> {
    return this.flow.withPassword(input, caller);
  }
}
