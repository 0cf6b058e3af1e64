const byStandIn = new Map<string, string>();

/**
 * Marks the name of a type, a root field or a field of `Account` or `User` that came after release 0.1.0, so that a program on the library may
 * have taken it. It returns a stand-in, which gives way to the name when the schema is built, if that is free.
 */
export function later(name: string): string {
  byStandIn.set(`Kagiban${name}`, name);
  return `Kagiban${name}`;
}

/** Undefined for what is no stand-in. */
export function nameFor(standIn: string): string | undefined {
  return byStandIn.get(standIn);
}
