// A server in this process, whose course goes by a clock that only the test moves.
import { parseServeOptions } from "../../src/cli/serve_options.ts";
import { type RunningServer, startServer } from "../../src/http/mod.ts";
import { after, before } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { ADMIN_TOKEN } from "./support.ts";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

export class ClockedServer {
  url = "";
  readonly data = scratchFolder();
  #now = Date.parse("2025-03-03T08:00:00Z");
  #running?: RunningServer;

  constructor(private readonly args: string[] = []) {}

  inSeconds = (seconds: number): string => new Date(this.#now + seconds * 1000).toISOString();

  pass(seconds: number): void {
    this.#now += seconds * 1000;
  }

  async start(): Promise<this> {
    this.#running = await startServer({
      ...parseServeOptions(["--port", "0", "--workers", "1", ...this.args]),
      data: this.data,
      adminToken: ADMIN_TOKEN,
      classToken: undefined,
      clock: () => this.#now,
    });
    this.url = this.#running.url;
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#running?.stop();
  }
}

/** One for all the tests of the enclosing `describe`. */
export function clockedServer(...args: string[]): ClockedServer {
  const server = new ClockedServer(args);
  before(async () => void await server.start());
  after(() => server[Symbol.asyncDispose]());
  return server;
}
