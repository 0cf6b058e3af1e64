import { attempt, BEGIN_SECONDS } from "./attempt.js";

/** A provider's public document. Those who ask at once share one request, and a failure is not kept. */
export class Cached<Value> {
  private kept?: { value: Value; untilMs: number };
  private loading?: Promise<Value>;

  constructor(
    private readonly lifeSeconds: number,
    private readonly load: (signal: AbortSignal) => Promise<Value>,
  ) {}

  get isLoading(): boolean {
    return this.loading !== undefined;
  }

  async get(): Promise<Value> {
    return this.kept && Date.now() < this.kept.untilMs ? this.kept.value : this.reload();
  }

  reload(): Promise<Value> {
    this.loading ??= attempt(BEGIN_SECONDS, this.load)
      .then((value) => {
        this.kept = { value, untilMs: Date.now() + this.lifeSeconds * 1000 };
        return value;
      })
      .finally(() => {
        this.loading = undefined;
      });
    return this.loading;
  }
}
