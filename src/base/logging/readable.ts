/** Each is the same on every line of a developer's own server, or too long to read. */
const LEFT_OUT: readonly string[] = ["pid", "hostname", "client", "mailId"];

/** A JSON line of the log as a person reads it: `12:04:31 info  POST /graphql signin 200 31 ms`. */
export function toReadable(json: string): string {
  const { time, level, msg, thrown, ...members } = JSON.parse(json) as Record<string, unknown>;
  const clock = new Date(String(time)).toTimeString().slice(0, 8);
  const words = msg === "request" ? describeRequest(members) : [msg, ...spell(members)];
  // A message can hold what a client sent, which must not drive the terminal.
  const stack = typeof thrown === "string" ? `${thrown.replace(/[^\P{Cc}\n]/gu, " ")}\n` : "";
  return `${clock} ${String(level).padEnd(5)} ${words.join(" ")}\n${stack}`;
}

/** The request's id is shown only with a failure, which a client reports by that id. */
function describeRequest(members: Record<string, unknown>): unknown[] {
  const {
    method,
    route = "(unknown path)",
    field,
    operation,
    status,
    ms,
    errorCodes,
    error,
    requestId,
    serviceKey,
  } = members;
  const words = [method, route, field ?? operation, status, `${Math.round(Number(ms))} ms`, errorCodes];
  return [
    ...words.filter(Boolean),
    ...(serviceKey ? spell({ serviceKey }) : []),
    ...(error ? spell({ error, requestId }) : []),
  ];
}

/** As `name=value`. A value with spaces or control characters stays JSON, so that it cannot drive the terminal. */
function spell(members: object): string[] {
  return Object.entries(members).flatMap(([name, value]: [string, unknown]) => {
    if (LEFT_OUT.includes(name)) return [];
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return spell(value);
    return `${name}=${typeof value === "string" && /^[!-~]+$/.test(value) ? value : JSON.stringify(value)}`;
  });
}
