// Where a request comes from, for exams that are held in a room.
import { isWithin } from "../course/mod.ts";

export interface Connection {
  readonly remoteAddr: Deno.NetAddr;
}

export class ClientAddresses {
  readonly #connections = new WeakMap<Request, Connection>();

  constructor(private readonly trustedProxies: string[] = []) {}

  /** Few requests need their address, so it is looked up only when one does. */
  note(request: Request, connection: Connection): void {
    this.#connections.set(request, connection);
  }

  /** Each proxy appends its client to the header, so all before the last trusted one is hearsay. */
  of(request: Request): string | undefined {
    try {
      let address = this.#connections.get(request)?.remoteAddr.hostname;
      const forwarded = request.headers.get("x-forwarded-for")?.split(",") ?? [];
      while (this.trustedProxies.length > 0 && isWithin(address, this.trustedProxies)) {
        if (forwarded.length === 0) break;
        address = withoutPort(forwarded.pop()!.trim());
      }
      return address;
    } catch {
      // The connection has closed, or has become a WebSocket.
      return undefined;
    }
  }
}

function withoutPort(address: string): string {
  return address.replace(/^\[(.*)\](:\d+)?$/, "$1").replace(/^([\d.]+):\d+$/, "$1");
}
