import "reflect-metadata";
import { DirectiveLocation, GraphQLDirective, GraphQLList, GraphQLNonNull, GraphQLString } from "graphql";
import { type AuthChecker, Authorized as Checked, createParameterDecorator, Directive } from "type-graphql";
import { UnauthenticatedError } from "../errors/api-errors.js";
import type { Session } from "../sessions/tokens.js";
import type { Context } from "./context.js";

/** The signed-in user who is asking. */
export interface Viewer {
  id: string;
  session: Session;
}

export const authorizedDirective: GraphQLDirective = new GraphQLDirective({
  name: "Authorized",
  description: "The field needs a live session's token, as `Authorization: Bearer <token>`.",
  locations: [DirectiveLocation.FIELD_DEFINITION],
  args: {
    roles: {
      type: new GraphQLList(new GraphQLNonNull(GraphQLString)),
      description: "If given, the user must have one of these roles.",
    },
  },
});

/** Protects a field and marks it in the schema, so that the two cannot disagree. */
export function Authorized(): MethodDecorator {
  return (target, name, descriptor) => {
    Checked()(target, name, descriptor);
    Directive("@Authorized")(target, name, descriptor);
  };
}

export const authChecker: AuthChecker<Context> = ({ context }) => viewerOf(context) !== undefined;

export function CurrentViewer(): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) => viewerOf(context)) as ParameterDecorator;
}

function viewerOf({ session, sessionFailure }: Context): Viewer {
  if (!session) throw sessionFailure ?? new UnauthenticatedError();
  return { id: session.userId, session };
}
