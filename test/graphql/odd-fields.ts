// A program's query that returns what resolvers can return, right and wrong. The decorators are applied by hand.

import "reflect-metadata";
import { GraphQLError, GraphQLScalarType } from "graphql";
import { Arg, Field, Info, Int, ObjectType, Query, Resolver } from "type-graphql";

const Raw = new GraphQLScalarType({ name: "Raw", serialize: (value) => (value === "lost" ? null : value) });

class Odd {}
const TYPES = { text: String, count: Int, raw: Raw, texts: [String], child: Odd, children: [Odd] };
for (const [name, type] of Object.entries(TYPES)) Field(() => type, { nullable: true })(Odd.prototype, name);
Field(() => String)(Odd.prototype, "needed");
ObjectType("Odd", { simpleResolvers: true })(Odd);

const plain = { text: '山田 "\\\u2028\ud800', count: 1, raw: { a: [1] }, texts: ["a"], needed: "yes" };
const all = (value) => Object.fromEntries([...Object.keys(TYPES), "needed"].map((name) => [name, value]));
const coded = () => new GraphQLError("No.", { extensions: { code: "OWN", http: { status: 418 } } });
const fail = (error) => {
  throw error;
};

export const SAMPLES = {
  plain: () => ({ ...plain, child: plain, children: [plain, plain] }),
  later: async () => plain,
  empty: () => ({}),
  none: () => null,
  missing: () => undefined,
  primitive: () => "text",
  wrongTypes: () => ({ ...all({}), count: 2 ** 40 }),
  coerced: () => ({ text: 1, count: "2", raw: new Date(0), texts: [true], needed: 3 }),
  lost: () => ({ ...plain, raw: "lost" }),
  unspellable: () => ({ ...plain, raw: Symbol("raw") }),
  holes: () => ({ ...plain, texts: Array(2), children: [plain, null] }),
  iterables: () => ({ ...plain, texts: new Set(["a"]), children: [plain].values() }),
  functions: () => all(() => plain),
  promises: () => all(Promise.resolve("soon")),
  errors: () => all(coded()),
  getter: () => Object.defineProperty({ ...plain }, "text", { get: () => fail(new Error("a secret")) }),
  returnsError: coded,
  throws: () => fail(new Error("a secret")),
  throwsText: () => fail("a secret"),
  rejects: () => Promise.reject(coded()),
};

export class OddResolver {
  /** What each call was told. */
  calls = [];

  odd(sample, { path, fieldName, fieldNodes, parentType, returnType, fragments, operation, ...others }) {
    const names = [fieldName, `${parentType}`, `${returnType}`, operation.operation, Object.keys(fragments)];
    this.calls.push([path, names, fieldNodes.length, others.rootValue, { ...others.variableValues }]);
    return SAMPLES[sample]?.();
  }
}
const { prototype } = OddResolver;
Reflect.defineMetadata("design:paramtypes", [String, Object], prototype, "odd");
Arg("sample", () => String)(prototype, "odd", 0);
Info()(prototype, "odd", 1);
Query(() => Odd, { nullable: true })(prototype, "odd", Object.getOwnPropertyDescriptor(prototype, "odd"));
Resolver()(OddResolver);
