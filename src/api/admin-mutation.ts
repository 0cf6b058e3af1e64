import { Mutation } from "type-graphql";
import { ADMIN } from "../base/input/roles.js";
import { Authorized, RecentSignin } from "./authorization.js";

/** A mutation for admins who have signed in recently. It returns `true`. */
export function AdminMutation(description: string, name?: string): MethodDecorator {
  const decorators = [Mutation(() => Boolean, { description, name }), RecentSignin(), Authorized([ADMIN])];
  return (target, name, descriptor) => {
    for (const decorate of decorators) decorate(target, name, descriptor);
  };
}
