import { setTimeout as sleep } from "node:timers/promises";

const RELISTEN_MS = 100;
/** A class connects at once, and a connection that finds no place tries again only after seconds. */
const WAITING_CONNECTIONS = 4096;

type Handler = Deno.ServeHandler<Deno.NetAddr>;

/** Deno gives up a listener that runs out of file descriptors. This one listens again. */
export class Listener {
  readonly port: number;
  #server: Deno.HttpServer<Deno.NetAddr>;
  #stopped = false;

  /** Throws if it cannot listen. */
  constructor(private readonly hostname: string, port: number, private readonly handler: Handler) {
    this.#server = this.#listen(port);
    this.port = this.#server.addr.port;
  }

  /** Resolves when the requests under way are answered. */
  async shutdown(): Promise<void> {
    this.#stopped = true;
    // What made it fail has been logged.
    await this.#server.shutdown().catch(() => {});
  }

  #listen(port: number): Deno.HttpServer<Deno.NetAddr> {
    const options = { hostname: this.hostname, port, tcpBacklog: WAITING_CONNECTIONS };
    const server = Deno.serve({ ...options, onListen() {} }, this.handler);
    server.finished.catch((error) => this.#recover(error));
    return server;
  }

  async #recover(error: Error): Promise<void> {
    console.error(
      `New connections are turned away for a moment (raise ulimit -n): ${error.message}`,
    );
    for (await sleep(RELISTEN_MS); !this.#stopped; await sleep(RELISTEN_MS)) {
      try {
        this.#server = this.#listen(this.port);
        return;
      } catch {
        // There is still no descriptor to be had.
      }
    }
  }
}
