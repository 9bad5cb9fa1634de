// Where a request comes from, for exams that are held in a room.
import { isWithin } from "../course/mod.ts";

export interface Connection {
  readonly remoteAddr: Deno.NetAddr;
}

/** A WeakMap would keep every request until a full collection, and those stall a large class. */
const CONNECTION = Symbol("connection");
type Noted = Request & { [CONNECTION]?: Connection };

export class ClientAddresses {
  constructor(private readonly trustedProxies: string[] = []) {}

  /** Few requests need their address, so it is looked up only when one does. */
  note(request: Noted, connection: Connection): void {
    request[CONNECTION] = connection;
  }

  /** Each proxy appends its client to the header, so all before the last trusted one is hearsay. */
  of(request: Noted): string | undefined {
    try {
      let address = request[CONNECTION]?.remoteAddr.hostname;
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
