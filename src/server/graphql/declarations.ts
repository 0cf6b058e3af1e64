import type { GraphQLNamedType, GraphQLSchema } from "graphql";
import {
  type BuildSchemaOptions,
  buildSchemaSync,
  type ClassType,
  getMetadataStorage,
  type NonEmptyArray,
} from "type-graphql";

type Storage = ReturnType<typeof getMetadataStorage>;

/** A class, as TypeGraphQL's metadata has it. */
export type Target = Storage["fields"][number]["target"];

/** A method with `@Query`, `@Mutation` or `@FieldResolver`. */
export type Handler = Pick<Storage["queries"][number], "target" | "methodName" | "schemaName">;

/** The class and all that it extends, nearest first. */
export function lineageOf(target: Target): Target[] {
  return target.prototype ? [target, ...lineageOf(Object.getPrototypeOf(target))] : [];
}

/** The class that a type was built from. */
export function classOf(type: GraphQLNamedType): Target | undefined {
  return type.extensions.kagibanClass as Target | undefined;
}

/**
 * What the decorators have declared for one server. TypeGraphQL keeps one list for the whole process, and each
 * build writes into it, so one server's fields would turn up in the next.
 */
export class Declarations {
  /** Of the whole process. */
  readonly all: Storage = getMetadataStorage();
  readonly queries: Storage["queries"];
  readonly mutations: Storage["mutations"];
  readonly fieldResolvers: Storage["fieldResolvers"];
  private readonly resolvers: NonEmptyArray<ClassType>;

  constructor(
    own: NonEmptyArray<ClassType>,
    readonly added: readonly ClassType[],
  ) {
    this.resolvers = [...own, ...added];
    // TypeGraphQL ignores the queries and mutations of a base class that is not marked.
    const isServed = ({ target }: Handler): boolean => this.uses(target) && this.isResolver(target);
    this.queries = this.all.queries.filter(isServed);
    this.mutations = this.all.mutations.filter(isServed);
    this.fieldResolvers = this.all.fieldResolvers.filter(
      ({ kind, target }) => kind === "external" && this.uses(target),
    );
  }

  isResolver(target: Target): boolean {
    return this.all.resolverClasses.some((resolver) => resolver.target === target);
  }

  isAdded({ target }: Pick<Handler, "target">): boolean {
    return this.added.some((added) => lineageOf(added).includes(target));
  }

  /** This server's resolver classes that are the class, or extend it. */
  heirsOf(target: Target): Target[] {
    return this.resolvers.filter((heir) => heir === target || heir.prototype instanceof target);
  }

  /** What the `@Resolver` around a field resolver names, if anything. */
  parentOf({ target }: Handler): Target | undefined {
    try {
      return this.all.resolverClasses.find((resolver) => resolver.target === target)?.getObjectType();
    } catch {
      return undefined;
    }
  }

  /** Lets TypeGraphQL build from copies, with no guards: it would skip some, so guard-fields.ts adds them all. */
  build(options: Omit<BuildSchemaOptions, "resolvers">): GraphQLSchema {
    const { all } = this;
    const before = { ...all };
    const copy = <Entry>(entries: Entry[]): Entry[] => entries.map((entry) => ({ ...entry }));
    const unbuilt = <Type>(types: Type[]): Type[] =>
      types.map((type) => ({ ...type, fields: undefined, extensions: undefined }));
    // The first entry that fits a class or its base class wins, so subclasses must come first.
    const classMarks = [...all.objectTypes, ...all.inputTypes]
      .map(({ target }) => ({ target, extensions: { kagibanClass: target } }))
      .sort((a, b) => lineageOf(b.target).length - lineageOf(a.target).length);
    const view: Partial<Storage> = {
      resolverClasses: all.resolverClasses.filter(({ target }) => this.uses(target)),
      queries: copy(this.queries),
      mutations: copy(this.mutations),
      subscriptions: copy(all.subscriptions),
      fieldResolvers: copy([
        ...all.fieldResolvers.filter(({ kind }) => kind === "internal"),
        ...this.fieldResolvers,
      ]),
      fields: copy(all.fields),
      objectTypes: unbuilt(all.objectTypes),
      interfaceTypes: unbuilt(all.interfaceTypes),
      classExtensions: [...classMarks, ...all.classExtensions],
      authorizedFields: [],
      authorizedResolver: [],
    };
    Object.assign(all, view);
    try {
      return buildSchemaSync({ ...options, resolvers: this.resolvers });
    } finally {
      Object.assign(all, before);
    }
  }

  private uses(target: Target): boolean {
    return this.heirsOf(target).length > 0;
  }
}
