/** The secrets of one visit to a provider. They are made before it, and checked after it. */
export interface Visit {
  state: string;
  nonce: string;
  /** PKCE's code verifier. */
  verifier: string;
  /** Set for a reauthentication: the provider must have checked the person after this time. */
  freshAfterMs?: number;
}

/** Who a provider says that someone is. The texts are as the provider sent them. */
export interface Person {
  issuer: string;
  subject: string;
  email?: string;
  /** Whether the provider is the authority on who holds `email` today. */
  isVouched: boolean;
  familyName?: string;
  /** The whole name, if the provider does not split it. */
  firstName?: string;
}

/** Google, a company's own issuer, or the like. Creating one contacts nobody. */
export interface Provider {
  readonly name: string;
  readonly label: string;
  readonly callbackUrl: string;
  /** False where it cannot be made to check a person again, and to say when it did. */
  readonly canReauthenticate: boolean;
  /** Whether identities of this issuer can sign in through it. */
  serves(issuer: string): boolean;
  /** Where to send the browser. Throws `ProviderFailure`. */
  authorizationUrl(visit: Visit): Promise<string>;
  /** Redeems the code among the parameters of the callback, and checks the answer. Throws `ProviderFailure`. */
  identify(parameters: URLSearchParams, visit: Visit): Promise<Person>;
  /** Tries what can be tried without a person, for `doctor`. Throws `ProviderFailure`. */
  check(): Promise<void>;
}

export type FailureReason =
  /** It is down or slow. */
  | "unavailable"
  /** The person cancelled, or the provider would not let them through. */
  | "denied"
  /** The person is outside the configured domain or tenant. */
  | "outsider"
  /** It did not check the person again for a reauthentication. */
  | "stale"
  /** Its answer failed a check, or made no sense. */
  | "invalid";

/** The message is for the operator's log and for `doctor`. It holds no code, token or secret. */
export class ProviderFailure extends Error {
  constructor(
    readonly reason: FailureReason,
    message: string,
    /** Set if the provider itself refused: its error code, such as `invalid_client`, or else the HTTP status. */
    readonly refusal?: string,
  ) {
    super(message);
  }
}
