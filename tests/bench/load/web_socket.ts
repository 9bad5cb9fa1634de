// As much of a WebSocket client (RFC 6455) as a student's sockets need.
import { Wire } from "./wire.ts";

const Opcode = { text: 1, close: 8, ping: 9, pong: 10 };
const [FINAL, MASKED] = [0x80, 0x80];
const ZERO_MASK = "\0\0\0\0";

export class CheapSocket extends Wire {
  onClose?: (error: Error) => void;
  #opening?: PromiseWithResolvers<CheapSocket> = Promise.withResolvers();

  private constructor(port: number, private readonly onMessage: (text: string) => void) {
    super(port);
  }

  static open(address: string, onMessage: (text: string) => void): Promise<CheapSocket> {
    const { port, host, pathname, search } = new URL(address);
    const socket = new CheapSocket(Number(port), onMessage);
    socket.write(
      `GET ${pathname}${search} HTTP/1.1\r\nHost: ${host}\r\nConnection: Upgrade\r\n` +
        "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n" +
        `Sec-WebSocket-Key: ${crypto.getRandomValues(new Uint8Array(16)).toBase64()}\r\n\r\n`,
    );
    return socket.#opening!.promise;
  }

  /** Takes up to 125 bytes. */
  send(text: string, opcode = Opcode.text): void {
    this.write(String.fromCharCode(FINAL | opcode, MASKED | text.length) + ZERO_MASK + text);
  }

  protected take(text: string): number {
    if (this.#opening) return this.#takeHandshake(text);
    const short = text.charCodeAt(1);
    const start = short === 127 ? 10 : short === 126 ? 4 : 2;
    let length = start === 2 ? short : 0;
    for (let i = 2; i < start; i++) length = length * 256 + text.charCodeAt(i);
    if (text.length < start || text.length < start + length) return 0;
    const opcode = text.charCodeAt(0) & ~FINAL;
    const payload = text.slice(start, start + length);
    if (opcode === Opcode.ping) this.send(payload, Opcode.pong);
    else if (opcode === Opcode.close) this.close();
    else this.onMessage(payload);
    return start + length;
  }

  protected closed(): void {
    const error = new Error("The server closed a socket.");
    this.#opening?.reject(error);
    this.onClose?.(error);
  }

  #takeHandshake(text: string): number {
    const end = text.indexOf("\r\n\r\n");
    if (end < 0) return 0;
    if (text.startsWith("HTTP/1.1 101")) this.#opening!.resolve(this);
    else this.#opening!.reject(new Error(`A socket was refused: ${text}`));
    this.#opening = undefined;
    return end + 4;
  }
}
