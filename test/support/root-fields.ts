import { getNamedType, isEnumType, isInputObjectType, isObjectType } from "graphql";

export const PUBLIC_FIELDS = [
  "signinOptions",
  "registerTemporaryUser",
  "resendConfirmCode",
  "registerUser",
  "signin",
  "verifySecondFactor",
  "beginPasskeySignin",
  "signinWithPasskey",
  "requestPasswordReset",
  "resetPassword",
  "verifySecondFactorWithPasskey",
  "requestSigninCode",
  "signinWithCode",
  "beginProviderSignin",
  "signinWithProvider",
];

export const rootFieldsOf = (schema) =>
  (["query", "mutation"] as const).flatMap((operation) =>
    Object.values(schema.getRootType(operation).getFields()).map((field) => ({ operation, field })),
  );

/** The least that passes validation for a type. */
function sampleOf(type): string {
  if (type.ofType) return String(type).endsWith("]") ? "[]" : sampleOf(type.ofType);
  if (isEnumType(type)) return type.getValues()[0].name;
  if (!isInputObjectType(type)) return { Int: "1", Boolean: "true", JSONObject: "{}" }[type.name] ?? '"x"';
  return `{ ${Object.values(type.getFields()).map((field) => `${field.name}: ${sampleOf(field.type)}`)} }`;
}

export function sampleCall(operation, field): string {
  const args =
    field.args.length > 0 ? `(${field.args.map((arg) => `${arg.name}: ${sampleOf(arg.type)}`)})` : "";
  return `${operation} { ${field.name}${args} ${isObjectType(getNamedType(field.type)) ? "{ __typename }" : ""} }`;
}
