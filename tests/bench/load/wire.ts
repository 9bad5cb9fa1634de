// Loopback connections straight on Linux's system calls. Deno's own take as much CPU as the server
// does for a command, on the same cores, and the benchmark would measure itself.
import { Buffer } from "node:buffer";

const { symbols: libc } = Deno.dlopen("libc.so.6", {
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  send: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  epoll_create1: { parameters: ["i32"], result: "i32" },
  epoll_ctl: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  epoll_wait: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32" },
});
const [AF_INET, SOCK_STREAM, NONBLOCK, CLOEXEC] = [2, 1, 0x800, 0x80000];
const [IPPROTO_TCP, TCP_NODELAY, MSG_NOSIGNAL, EPOLL_CTL_ADD, EPOLLIN] = [6, 1, 0x4000, 1, 1];
/** `struct epoll_event` is packed on x86-64 only. Its data is its last two words. */
const EVENT_WORDS = Deno.build.arch === "x86_64" ? 3 : 4;
const MAX_EVENTS = 4096;

const epoll = libc.epoll_create1(CLOEXEC);
const events = new Int32Array(EVENT_WORDS * MAX_EVENTS);
const scratch = Buffer.alloc(1 << 16);
const wires = new Map<number, Wire>();
const withUnsent = new Set<Wire>();

let timer: ReturnType<typeof setInterval> | undefined;

function poll(): void {
  for (const wire of withUnsent) wire.write("");
  const count = libc.epoll_wait(epoll, events, MAX_EVENTS, 0);
  for (let i = 1; i <= count; i++) wires.get(events[i * EVENT_WORDS - 2])?.read();
}

/** Bytes come and go as Latin-1 text. */
export abstract class Wire {
  readonly #socket = libc.socket(AF_INET, SOCK_STREAM | NONBLOCK | CLOEXEC, 0);
  #unsent = "";
  #unread = "";

  constructor(port: number) {
    if (this.#socket < 0) throw new Error("No socket could be made. Raise ulimit -n.");
    const address = new Uint8Array(16);
    address.set([AF_INET, 0, port >> 8, port, 127, 0, 0, 1]);
    libc.setsockopt(this.#socket, IPPROTO_TCP, TCP_NODELAY, Int32Array.of(1), 4);
    libc.connect(this.#socket, address, address.length);
    const event = new Int32Array(EVENT_WORDS);
    [event[0], event[EVENT_WORDS - 2]] = [EPOLLIN, this.#socket];
    libc.epoll_ctl(epoll, EPOLL_CTL_ADD, this.#socket, event);
    wires.set(this.#socket, this);
    // So an answer may be seen a millisecond late, which counts against the server.
    timer ??= setInterval(poll, 1);
  }

  get isOpen(): boolean {
    return wires.get(this.#socket) === this;
  }

  /** Handles the message that `text` starts with. Returns its length, or 0 if it is not whole. */
  protected abstract take(text: string): number;

  protected abstract closed(): void;

  write(text: string): void {
    const all = this.#unsent + text;
    const sent = libc.send(this.#socket, scratch, scratch.write(all, "latin1"), MSG_NOSIGNAL);
    this.#unsent = all.slice(Math.max(0, sent));
    withUnsent[this.#unsent ? "add" : "delete"](this);
  }

  read(): void {
    const count = libc.read(this.#socket, scratch, scratch.length);
    if (count <= 0) return this.close();
    let text = this.#unread + scratch.toString("latin1", 0, count);
    for (let taken; text && (taken = this.take(text));) text = text.slice(taken);
    this.#unread = text;
  }

  close(): void {
    if (!this.isOpen) return;
    wires.delete(this.#socket);
    withUnsent.delete(this);
    libc.close(this.#socket);
    if (wires.size === 0) timer = void clearInterval(timer);
    this.closed();
  }
}
