import { Arg, Mutation, Resolver } from "type-graphql";
import { Authorized, CurrentViewer } from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { TokenIssuer } from "./token-issuer.js";
import { IssuedToken } from "./token-types.js";

@Resolver()
export class TokensResolver {
  constructor(private readonly issuer: TokenIssuer) {}

  @Authorized()
  @Mutation(() => IssuedToken, {
    name: later("issueToken"),
    description: "Gives you a short-lived token for an API that checks only signatures.",
  })
  issueToken(
    @CurrentViewer() viewer: Viewer,
    @Arg("audience", () => String, { description: "One of `TOKEN_AUDIENCES`. It becomes the token's `aud`." })
    audience: string,
  ): Promise<IssuedToken> {
    return this.issuer.issue(viewer, audience);
  }
}
