import {
  createLocalJWKSet,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
} from "jose";
import { Cached } from "./cached.js";
import { getJson } from "./request.js";

/** A key that the provider has withdrawn is believed for this long at most. */
const KEYS_SECONDS = 600;
const RELOADS_PER_MINUTE = 5;
const PUBLIC_KEY_ALGORITHMS: readonly string[] = [
  ...["RS", "PS", "ES"].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  ...["EdDSA", "Ed25519"],
];

/** The public keys of one provider. They are read again at once when a token fits none of them. */
export class SigningKeys {
  private readonly keys: Cached<JWTVerifyGetKey>;
  private reloadsAtMs: number[] = [];

  constructor(findUrl: () => Promise<string>) {
    this.keys = new Cached(KEYS_SECONDS, async (signal) =>
      createLocalJWKSet((await getJson(await findUrl(), signal)) as JSONWebKeySet),
    );
  }

  async check(): Promise<void> {
    await this.keys.get();
  }

  async verify(token: string, checks: JWTVerifyOptions): Promise<JWTPayload> {
    const options = { ...checks, algorithms: [...PUBLIC_KEY_ALGORITHMS] };
    try {
      return (await jwtVerify(token, await this.keys.get(), options)).payload;
    } catch (error) {
      // A new key may also come under the old id, or with none.
      const mayBeNewKey =
        error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWSSignatureVerificationFailed;
      const keys = mayBeNewKey && this.reload();
      if (!keys) throw error;
      return (await jwtVerify(token, await keys, options)).payload;
    }
  }

  private reload(): Promise<JWTVerifyGetKey> | undefined {
    if (!this.keys.isLoading) {
      this.reloadsAtMs = this.reloadsAtMs.filter((atMs) => Date.now() - atMs < 60_000);
      if (this.reloadsAtMs.length >= RELOADS_PER_MINUTE) return undefined;
      this.reloadsAtMs.push(Date.now());
    }
    return this.keys.reload();
  }
}
