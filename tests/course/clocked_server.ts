// A server whose course goes by a clock that only the test moves.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { after, before } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { ENV } from "./support.ts";

const MAIN = fileURLToPath(new URL("clocked_main.ts", import.meta.url));

export const HOUR = 3600;
export const DAY = 24 * HOUR;

export class ClockedServer {
  url = "";
  readonly data = scratchFolder();
  #now = Date.parse("2025-03-03T08:00:00Z");
  readonly #clock = join(scratchFolder(), "clock");
  #running?: TestServer;

  constructor(private readonly args: string[] = []) {}

  inSeconds = (seconds: number): string => new Date(this.#now + seconds * 1000).toISOString();

  pass(seconds: number): void {
    this.#now += Math.round(seconds * 1000);
    Deno.writeTextFileSync(`${this.#clock}.new`, `${this.#now}`);
    Deno.renameSync(`${this.#clock}.new`, this.#clock);
  }

  async start(): Promise<this> {
    this.pass(0);
    const { data, args } = this;
    const command = ["run", "-A", MAIN, this.#clock];
    this.#running = await startServer({ command, data, args, env: ENV });
    this.url = this.#running.url;
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#running?.kill();
  }
}

/** One for all the tests of the enclosing `describe`. */
export function clockedServer(...args: string[]): ClockedServer {
  const server = new ClockedServer(args);
  before(async () => void await server.start());
  after(() => server[Symbol.asyncDispose]());
  return server;
}
