import { Command, InvalidArgumentError } from "commander";

export interface Sizes {
  sessions: number;
  /** The accounts that sign in. None of them holds one of the sessions. */
  signers: number;
  manyUsers: number;
  manySessions: number;
  rounds: number;
  roundSeconds: number;
  warmUpSeconds: number;
  soakSeconds: number;
}

export interface Options<Part> {
  parts: Part[];
  sizes: Sizes;
  /** False when a size was changed, so that the figures cannot pass for those of a full run. */
  isFull: boolean;
  nodeFlags: string[];
}

const FULL: Sizes = {
  sessions: 1000,
  signers: 200,
  manyUsers: 1_000_000,
  manySessions: 200_000,
  rounds: 9,
  roundSeconds: 3,
  warmUpSeconds: 12,
  soakSeconds: 600,
};

const QUICK: Sizes = {
  sessions: 200,
  signers: 100,
  manyUsers: 100_000,
  manySessions: 25_000,
  rounds: 2,
  roundSeconds: 2,
  warmUpSeconds: 2,
  soakSeconds: 15,
};

export function readOptions<Part extends string>(known: Part[]): Options<Part> {
  const command = new Command("npm run bench --")
    .argument("[parts...]", `any of: ${known.join(", ")}; by default all`)
    .option("--quick", "short rounds, fewer sessions and users")
    .option("--rounds <count>", "how many rounds", parseCount)
    .option("--round-seconds <count>", "how long each is", parseCount)
    .option("--soak-seconds <count>", "how long memory is watched", parseCount)
    .option(
      "--node <flag>",
      "a flag for Kagiban's node, as in --node=--cpu-prof; can be repeated",
      (flag, earlier: string[] = []) => [...earlier, flag],
    )
    // 1 means that a target was missed.
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .parse();
  const { quick, node = [], ...changed } = command.opts<Partial<Sizes> & { quick?: true; node?: string[] }>();
  const unknown = command.args.find((name) => !known.some((part) => part === name));
  if (unknown) command.error(`error: no part is named '${unknown}'; choose from ${known.join(", ")}`);
  return {
    parts: known.filter((part) => command.args.length === 0 || command.args.includes(part)),
    sizes: { ...(quick ? QUICK : FULL), ...changed },
    isFull: !quick && Object.keys(changed).length === 0,
    nodeFlags: node,
  };
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Use a whole number, 1 or more.");
  return Number(text);
}
