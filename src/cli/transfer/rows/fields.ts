import { spelledOut } from "../values/cell.js";
import { isEmpty, isInFuture, isSet, parseFlag } from "../values/flags.js";
import { Refusal } from "../values/refusal.js";
import { toKey } from "./name-key.js";

/** Makes the row faulty. Its message names the field, and never quotes the value. */
export class BadField extends Error {}

/**
 * A record of any format. `emailVerified` also finds `email_verified`, and a path such as `traits.name.first`
 * or `emails.0` also leads through JSON that is text, as in a CSV cell.
 */
export class Fields {
  private byKey: Map<string, unknown> | undefined;

  constructor(readonly values: Readonly<Record<string, unknown>>) {}

  /** Whether it has all of these, even if they are empty. */
  has(...paths: string[]): boolean {
    return paths.every((path) => this.get(path) !== undefined);
  }

  get(path: string): unknown {
    if (Object.hasOwn(this.values, path)) return this.values[path];
    this.byKey ??= new Map(Object.entries(this.values).map(([name, value]) => [toKey(name), value]));
    const dot = path.indexOf(".");
    const whole = this.byKey.get(toKey(path));
    if (whole !== undefined || dot < 0) return whole;
    return this.object(path.slice(0, dot))?.get(path.slice(dot + 1));
  }

  /** The first of these that is a number or some text. */
  text(...paths: string[]): string | undefined {
    for (const path of paths) {
      const value = spelledOut(this.get(path));
      if (typeof value === "string" && value.trim() !== "") return value.trim();
    }
    return undefined;
  }

  object(path: string): Fields | undefined {
    return toFields(fromJson(this.get(path)));
  }

  /** The objects of an array. A value that is not empty and no array is a fault. */
  list(path: string): Fields[] {
    const value = fromJson(this.get(path));
    if (isEmpty(value)) return [];
    if (!Array.isArray(value)) throw new BadField(`${path}: It is not a JSON array.`);
    return value.flatMap((item) => toFields(item) ?? []);
  }

  /** Undefined if it is empty. A value that is neither true nor false is a fault. */
  flag(path: string): boolean | undefined {
    return this.read(path, parseFlag);
  }

  /** For a field such as `deleted_at`: whether it has a time, or is true. */
  isSet(path: string): boolean {
    return this.read(path, isSet) ?? false;
  }

  /** For a field such as `banned_until`. */
  isInFuture(path: string): boolean {
    return this.read(path, isInFuture) ?? false;
  }

  private read(path: string, parse: (value: unknown) => boolean | Refusal): boolean | undefined {
    const value = this.get(path);
    if (isEmpty(value)) return undefined;
    const parsed = parse(value);
    if (parsed instanceof Refusal) throw new BadField(`${path}: ${parsed.reason}`);
    return parsed;
  }
}

function toFields(value: unknown): Fields | undefined {
  return typeof value === "object" && value ? new Fields(value as Record<string, unknown>) : undefined;
}

/** Text that is no JSON object or array stays as it is. */
export function fromJson(value: unknown): unknown {
  try {
    return typeof value === "string" && /^\s*[[{]/.test(value) ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
