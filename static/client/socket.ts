// A WebSocket that comes back after a network drop or a server restart.
import { classToken } from "./http.ts";

interface SocketOptions {
  /** Asked again for every attempt, so that it can say where to resume. */
  url: () => URL;
  onMessage: (data: string | ArrayBuffer) => void;
  onOpen?: () => void;
  /** `refusal` is the server's reason, if it was the server that hung up. */
  onDrop?: (refusal?: string) => void;
  /** The server says that the session no longer exists. No attempt follows. */
  onEnd?: () => void;
}

/** The server closes with 4000 plus an HTTP status. */
const [FIRST_REFUSAL, SESSION_ENDED] = [4400, 4404];
const FIRST_RETRY_MILLISECONDS = 250;
const LONGEST_RETRY_MILLISECONDS = 5000;

export class ResilientSocket {
  #socket?: WebSocket;
  #retryTimer?: number;
  #failures = 0;
  #wanted = false;

  constructor(private readonly options: SocketOptions) {
    // A socket can look open long after its network has gone.
    addEventListener("offline", () => this.#wanted && this.#retry());
    addEventListener("online", () => this.#wanted && this.connect());
  }

  connect(): void {
    this.disconnect();
    this.#wanted = true;
    const url = this.options.url();
    url.protocol = url.protocol.replace("http", "ws");
    const socket = this.#socket = new WebSocket(url, tokenProtocols());
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.options.onOpen?.();
    socket.onmessage = (event) => {
      this.#failures = 0;
      this.options.onMessage(event.data);
    };
    socket.onclose = ({ code, reason }) => {
      if (code !== SESSION_ENDED) return this.#retry(code >= FIRST_REFUSAL ? reason : undefined);
      this.disconnect();
      this.options.onEnd?.();
    };
  }

  disconnect(): void {
    this.#wanted = false;
    clearTimeout(this.#retryTimer);
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = undefined;
  }

  /** Returns false, sending nothing, while there is no connection. */
  send(bytes: Uint8Array<ArrayBuffer>): boolean {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(bytes);
    return true;
  }

  #retry(refusal?: string): void {
    this.disconnect();
    this.#wanted = true;
    const pause = FIRST_RETRY_MILLISECONDS * 2 ** this.#failures++;
    // Spread out, so that a whole class does not return to a restarted server in one instant.
    const spread = 0.5 + Math.random() / 2;
    this.#retryTimer = setTimeout(
      () => this.connect(),
      Math.min(pause, LONGEST_RETRY_MILLISECONDS) * spread,
    );
    this.options.onDrop?.(refusal);
  }
}

/** A browser's WebSocket takes no headers, so the token goes as a subprotocol, in hex. */
function tokenProtocols(): string[] {
  const bytes = [...new TextEncoder().encode(classToken.value)];
  const hex = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex ? [`token.${hex}`] : [];
}
