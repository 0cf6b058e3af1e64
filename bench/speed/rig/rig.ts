import { generateKeyPairSync, randomBytes } from "node:crypto";
import { tmpdir } from "node:os";
import { accountsAcross, FEW_USERS, type Person } from "../data/population.js";
import { seedUsers } from "../data/seed.js";
import { type Holder, PUBLIC_URL, signIn } from "../load/kagiban-workloads.js";
import type { Options, Sizes } from "../options.js";
import { figure } from "../report/figures.js";
import { progress } from "../report/progress.js";
import { CORES, pin } from "./cores.js";
import { type Database, type Postgres, startPostgres } from "./postgres.js";
import { stoppingAfter } from "./processes.js";
import { type RedisServer, startRedis } from "./redis.js";
import { releaseCommand } from "./release.js";
import { newFolder } from "./scratch.js";
import { KAGIBAN, type Server, script, startServer } from "./servers.js";
import { type SmtpSink, startSmtpSink } from "./smtp-sink.js";
import { until } from "./until.js";

interface Stores {
  postgres: Postgres;
  redis: RedisServer;
  smtp: SmtpSink;
  /** The one with 10,000 users. */
  database: Database;
}

/** What the parts share: the stores, the users in them, and the way to start Kagiban on them. */
export class Rig {
  readonly sizes: Sizes;
  /** With node flags, Kagiban works in a folder that stays, because profiles are written there. */
  readonly keptFolder: string | undefined;
  readonly nodeFlags: string[];
  readonly settings: Record<string, string>;
  private serverCores = CORES.server;
  private madeHolders: Promise<Holder[]> | undefined;
  private madeSigners: Promise<Person[]> | undefined;

  static async start(options: Options<string>): Promise<Rig> {
    progress("Starting PostgreSQL, Redis and the SMTP sink");
    const [postgres, redis, smtp] = await Promise.all([startPostgres(), startRedis(), startSmtpSink()]);
    const rig = new Rig({ postgres, redis, smtp, database: await postgres.createDatabase("few") }, options);
    await rig.populate(rig.stores.database, FEW_USERS);
    return rig;
  }

  private constructor(
    readonly stores: Stores,
    { sizes, nodeFlags }: Options<string>,
  ) {
    this.sizes = sizes;
    this.nodeFlags = nodeFlags;
    this.keptFolder = nodeFlags.length > 0 ? newFolder("kagiban-profiles", tmpdir()) : undefined;
    // The size of the keys that Kagiban makes itself.
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 3072 });
    this.settings = {
      PUBLIC_URL,
      TRUSTED_PROXIES: "127.0.0.1",
      DATABASE_URL: stores.database.url,
      REDIS_URL: stores.redis.url,
      // Its few accounts sign in from thousands of new networks, and each sign-in is to cost its notice.
      NOTICES_PER_EMAIL_PER_HOUR: "1000000",
      SMTP_URL: stores.smtp.url,
      JWT_PRIVATE_KEY: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
      ENCRYPTION_SECRET: randomBytes(32).toString("base64url"),
    };
  }

  /** Servers that start from now on get a core of their own, or share two with the stores and the load. */
  async use(layout: "one core" | "both cores"): Promise<void> {
    const isShared = layout === "both cores";
    const cores = isShared ? CORES.both : CORES.others;
    this.serverCores = isShared ? CORES.both : CORES.server;
    pin(process.pid, cores);
    pin(this.stores.redis.pid, cores);
    await this.stores.postgres.moveTo(cores);
  }

  /** `name` tells its profiles from those of other parts. */
  startKagiban(name: string, settings: Record<string, string> = {}): Promise<Server> {
    return startServer("kagiban", [...this.nodeFlags, KAGIBAN, "serve"], {
      cores: this.serverCores,
      cwd: newFolder(name, this.keptFolder),
      env: { ...this.settings, ...settings },
    });
  }

  /** On the same Redis, and a database of its own with the same users: it cannot start on a newer one. */
  async startRelease(): Promise<Server & { database: Database }> {
    const database = await this.stores.postgres.createDatabase(`release_${randomBytes(4).toString("hex")}`);
    const env = { ...this.settings, DATABASE_URL: database.url };
    const start = { cores: this.serverCores, cwd: newFolder("release"), env };
    const server = await startServer("release", [releaseCommand(), "serve"], start);
    await seedUsers(database.client, FEW_USERS);
    return { ...server, database };
  }

  /** A file of `servers/`, with Kagiban's settings. */
  startOther(name: string, env: Record<string, string> = {}): Promise<Server> {
    return startServer(name, script(name), { cores: this.serverCores, env: { ...this.settings, ...env } });
  }

  async populate(database: Database, count: number): Promise<void> {
    progress(`Seeding ${figure(count)} users`);
    // Starting is what migrates.
    await this.prepareWith(database, async () => {});
    await seedUsers(database.client, count);
  }

  /** Users with a live session each, which counts in every database. */
  holders(): Promise<Holder[]> {
    this.madeHolders ??= this.startSessions(accountsAcross(this.sizes.sessions, "holders"));
    return this.madeHolders;
  }

  /** Other users, whose usual clients Kagiban knows. */
  signers(): Promise<Person[]> {
    this.madeSigners ??= this.startSessions(accountsAcross(this.sizes.signers, "signers"));
    return this.madeSigners;
  }

  untilMailIsSent({ client } = this.stores.database): Promise<void> {
    return until(
      "the outbox is empty",
      async () => (await client.query("select from outbox")).rowCount === 0,
    );
  }

  private startSessions(people: Person[]): Promise<Holder[]> {
    progress(`Signing in ${figure(people.length)} users`);
    return this.prepareWith(this.stores.database, async ({ url }) => {
      const holders = await signIn(url, people);
      await this.untilMailIsSent();
      return holders;
    });
  }

  /** With a Kagiban of its own, so that preparing shows in no profile and no peak of memory. */
  private prepareWith<Result>(
    database: Database,
    work: (kagiban: Server) => Promise<Result>,
  ): Promise<Result> {
    const env = { ...this.settings, DATABASE_URL: database.url };
    return stoppingAfter(async () =>
      work(
        await startServer("kagiban", [KAGIBAN, "serve"], { cores: CORES.both, cwd: newFolder("setup"), env }),
      ),
    );
  }
}
