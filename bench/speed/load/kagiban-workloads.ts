import { addressIn, PASSWORD, type Person } from "../data/population.js";
import { askAll } from "./client.js";
import { type Exchange, postJson, type Request, type Workload } from "./workload.js";

export interface Holder extends Person {
  token: string;
}

/** A session stores it, so its length counts. */
export const USER_AGENT =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

export const PUBLIC_URL = "https://auth.example.com";
const OTHER_COOKIES = "theme=dark; _ga=GA1.1.1234567890.1234567890";

const ACCOUNT = "{ account { id email familyName firstName } }";
const SIGNIN = "mutation ($input: SigninInput!) { signin(input: $input) { accessToken account { id } } }";
const USERS = `query ($after: String, $search: String, $role: String, $disabled: Boolean, $totpEnabled: Boolean) {
  users(after: $after, search: $search, role: $role, disabled: $disabled, totpEnabled: $totpEnabled) {
    nodes { id familyName firstName }
  }
}`;

const ALL_DATA = '^{"data":(.*)}%s*$';

export function accountReads(holders: Holder[]): Workload {
  const exchanges = holders.map((holder) => {
    const { id, email, familyName, firstName } = holder;
    const expected = JSON.stringify({ account: { id, email, familyName, firstName } });
    return { ...operation(holder, ACCOUNT), expected };
  });
  return { exchanges, pattern: ALL_DATA };
}

export function verifications(holders: Holder[]): Workload {
  const exchanges = holders.map((holder) => ({
    path: "/verify",
    headers: headersOf(holder),
    expected: holder.id,
  }));
  return { exchanges, pattern: ".+", header: "x-user-id" };
}

/** The same requests from a browser, which sends its other cookies too. */
export function byCookie({ exchanges, ...checks }: Workload): Workload {
  const converted = exchanges.map(({ headers: { authorization = "", ...others } = {}, ...exchange }) => {
    const cookie = `${OTHER_COOKIES}; __Host-kagiban=${authorization.slice("Bearer ".length)}`;
    // Browsers send `Origin` with a POST, and not when they follow a link.
    const from: Record<string, string> = exchange.body ? { origin: PUBLIC_URL } : {};
    const path = exchange.path === "/verify" ? "/gate" : exchange.path;
    return { ...exchange, path, headers: { ...others, ...from, cookie } };
  });
  return { ...checks, exchanges: converted };
}

export function userPages(holders: Holder[], variables: object, nodes: object[]): Workload {
  const expected = JSON.stringify({ users: { nodes } });
  const exchanges = holders.map((holder) => ({ ...operation(holder, USERS, variables), expected }));
  return { exchanges, pattern: ALL_DATA };
}

export function returningSignins(people: Person[]): Workload {
  return {
    exchanges: people.map(signin),
    pattern: '^{"data":{"signin":{"accessToken":"[%w_.%-]+","account":{"id":"([%x%-]+)"}}}}%s*$',
  };
}

export async function signIn(url: string, people: Person[]): Promise<Holder[]> {
  const answers = await askAll(url, returningSignins(people), 8);
  return people.map((person, index) => ({
    ...person,
    token: JSON.parse(answers[index]?.body ?? "").data.signin.accessToken,
  }));
}

let clientsUsed = 0;

/** Each from an address that has not been seen before. */
export function newClientSignins(people: Person[], atLeast: number): Workload {
  const laps = Array.from({ length: Math.ceil(atLeast / people.length) }, () => people);
  return returningSignins(
    laps.flat().map((person) => ({ ...person, client: addressIn(100, clientsUsed++) })),
  );
}

export function operation(holder: Holder, query: string, variables?: object): Request {
  return postJson("/graphql", { query, variables }, headersOf(holder));
}

function signin({ id, email, client }: Person): Exchange {
  const content = { query: SIGNIN, variables: { input: { email, password: PASSWORD } } };
  return { ...postJson("/graphql", content, forwardedFor(client)), expected: id };
}

function headersOf({ client, token }: Holder): Record<string, string> {
  return { ...forwardedFor(client), authorization: `Bearer ${token}` };
}

export function forwardedFor(client: string): Record<string, string> {
  return { "user-agent": USER_AGENT, "x-forwarded-for": client };
}
