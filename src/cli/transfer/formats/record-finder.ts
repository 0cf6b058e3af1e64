import type { Token } from "stream-json/core/parser.js";
import { FileError } from "../file-error.js";
import { UNDECODABLE_TEXT } from "../text/encoding.js";
import { MAX_ROW_BYTES } from "../text/read-text.js";
import { type Fields, isFields, type JsonRecord, toNumber } from "./json-record.js";

const MAX_DEPTH = 64;

/** These keys hold the list wherever they stand in the outer object. */
const LIST_KEY = /^(users|members|data|items|records|results|rows)$/i;
/** Any other first key, such as a table's name, holds the list if its first item has such a field. */
const USER_FIELD = /mail|メール|^user_?id$|^traits$/i;
/** An outer object with such a field is itself a user, whatever lists it has. */
const OWN_EMAIL = /^e?[-_ ]?mail[-_ ]?(address)?$|メール/i;

/** A value that has been opened. `line` and `offset` tell where. */
interface Opened {
  value: Fields | unknown[];
  /** In an object, the key whose value comes next. */
  key: string;
  line: number;
  offset: number;
  isUndecodable?: boolean;
}

/**
 * Builds records from a document's tokens, and holds no more than about one. They are the items of an outer
 * array, the items of a list in an outer object, or the outer objects themselves. The records of an outer
 * object are held back until it ends or outgrows a record: only then is it sure that it is not a user.
 */
export class RecordFinder {
  line = 1;
  hasList = false;
  private offset = 0;
  private count = 0;
  private readonly stack: Opened[] = [];
  private ready: JsonRecord[] = [];
  private held: JsonRecord[] = [];
  /** The open array whose items are records. */
  private list?: { depth: number; key?: string; isSure: boolean };
  private outer = { keyCount: 0, isUser: false, isLarge: false };

  get isBetweenValues(): boolean {
    return this.stack.length === 0;
  }

  get isInRecord(): boolean {
    return this.openRecord() !== undefined;
  }

  takeRecords(): JsonRecord[] {
    return this.ready.splice(0);
  }

  where(): string {
    const count = this.count + this.held.length;
    if (this.isInRecord) return `on line ${this.line}, in record ${count + 1}`;
    return count > 0 ? `on line ${this.line}, after record ${count}` : `on line ${this.line}`;
  }

  markUndecodable(): void {
    for (const opened of this.stack) opened.isUndecodable = true;
  }

  /** Called before the tokens of that many characters. */
  advance(length: number): void {
    const [outermost, record] = [this.stack[0], this.openRecord()];
    if (record && this.offset - record.offset > MAX_ROW_BYTES) {
      throw new FileError(`The JSON has a record of over 1 MB ${this.where()}.`);
    }
    if (outermost && !this.outer.isLarge && this.offset - outermost.offset > MAX_ROW_BYTES) {
      this.outer.isLarge = true;
      this.release();
    }
    this.offset += length;
  }

  take(token: Token): void {
    if (token.name === "startObject") this.open({});
    else if (token.name === "startArray") this.open([]);
    else if (token.name === "endObject" || token.name === "endArray") this.close();
    else if (token.name === "keyValue") this.takeKey(token.value);
    else if (token.name === "numberValue") this.add(toNumber(token.value));
    else if ("value" in token) this.add(token.value);
  }

  private openRecord(): Opened | undefined {
    return this.outer.isUser ? this.stack[0] : this.list && this.stack[this.list.depth];
  }

  private takeKey(key: string): void {
    const parent = this.stack.at(-1);
    if (parent) parent.key = key;
    if (this.stack.length > 1 || this.outer.isLarge) return;
    this.outer.keyCount++;
    if (!OWN_EMAIL.test(key)) return;
    this.outer.isUser = true;
    this.hasList = false;
    this.held = [];
  }

  private open(value: Fields | unknown[]): void {
    const depth = this.stack.length;
    if (depth === MAX_DEPTH) {
      throw new FileError(`The JSON is nested more than ${MAX_DEPTH} levels deep ${this.where()}.`);
    }
    if (depth === 0) {
      this.outer = { keyCount: 0, isUser: false, isLarge: false };
      this.hasList = Array.isArray(value);
      if (this.hasList) this.list = { depth: 1, isSure: true };
    } else if (depth === 1 && Array.isArray(value) && !this.list && !this.outer.isUser) {
      this.openList(this.stack[0]?.key ?? "");
    }
    this.stack.push({ value, key: "", line: this.line, offset: this.offset });
  }

  private openList(key: string): void {
    const isSure = LIST_KEY.test(key);
    if (isSure || this.outer.keyCount === 1) this.list = { depth: 2, key, isSure };
    this.hasList ||= isSure;
  }

  private close(): void {
    const closed = this.stack.pop();
    if (!closed) return;
    if (this.list && this.stack.length < this.list.depth) this.list = undefined;
    if (this.stack.length > 0) this.add(closed.value, closed);
    else this.closeOuter(closed);
  }

  private closeOuter(closed: Opened): void {
    if (!this.hasList && this.outer.isLarge) {
      throw new FileError(
        `The JSON object on line ${closed.line} is over 1 MB, and has no list under a key such as "users".`,
      );
    }
    if (!this.hasList) this.held = [this.toRecord(closed.value, closed)];
    this.release();
  }

  private add(value: unknown, opened?: Opened): void {
    const parent = this.stack.at(-1);
    if (!parent) throw new FileError(`The JSON has a stray value ${this.where()}.`);
    if (this.list?.depth === this.stack.length) this.addItem(this.list, value, opened);
    if (this.outer.isLarge && !this.isInRecord) return;
    if (Array.isArray(parent.value)) parent.value.push(value);
    // Assigning to `__proto__` would change the object's prototype.
    else if (parent.key === "__proto__") Object.defineProperty(parent.value, parent.key, ownField(value));
    else parent.value[parent.key] = value;
  }

  private addItem(list: NonNullable<RecordFinder["list"]>, value: unknown, opened?: Opened): void {
    list.isSure ||= isFields(value) && Object.keys(value).some((name) => USER_FIELD.test(name));
    if (!list.isSure) {
      this.list = undefined;
      return;
    }
    this.hasList = true;
    this.held.push(this.toRecord(value, opened, list.key));
    if (this.outer.isLarge || list.depth === 1) this.release();
  }

  private toRecord(value: unknown, opened?: Opened, key?: string): JsonRecord {
    const [line, number] = [opened?.line ?? this.line, this.count + this.held.length + 1];
    if (!isFields(value)) return { line, number, reason: "It is not a JSON object." };
    if (opened?.isUndecodable) return { line, number, reason: UNDECODABLE_TEXT };
    return { line, number, key, fields: value };
  }

  private release(): void {
    for (const record of this.held) this.ready.push(record);
    this.count += this.held.length;
    this.held = [];
  }
}

function ownField(value: unknown): PropertyDescriptor {
  return { value, enumerable: true, writable: true, configurable: true };
}
