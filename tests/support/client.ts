// A client of the HTTP API, for tests and benchmarks.
import { request as httpRequest } from "node:http";
import { json } from "node:stream/consumers";
import { assert } from "./bdd.ts";
import { AS_ADMIN } from "./server.ts";

const DEADLINE_MS = 60_000;

// deno-lint-ignore no-explicit-any
export type Json = any;

export interface Answer {
  status: number;
  headers: Headers;
  /** Parsed if it is JSON, and otherwise text. */
  body: Json;
}

/** Sends plain objects as JSON, and text, bytes and forms as they are. */
export async function request(
  method: string,
  url: string,
  body?: unknown,
  headers?: Record<string, string>,
): Promise<Answer> {
  const raw = typeof body === "string" || body instanceof FormData || body instanceof Uint8Array ||
    body instanceof ReadableStream;
  const response = await fetch(url, {
    method,
    headers,
    body: raw ? body as BodyInit : JSON.stringify(body),
  });
  const isJson = response.headers.get("content-type") === "application/json";
  const { status } = response;
  return { status, headers: response.headers, body: await response[isJson ? "json" : "text"]() };
}

/** Sends only a head, with the headers that fetch keeps to itself. The answer must be JSON. */
export function rawRequest(method: string, url: string, headers: Record<string, string | number>) {
  return new Promise<Answer>((resolve, reject) => {
    const sent = httpRequest(url, { method, headers, agent: false }, async (response) => {
      const body = await json(response);
      resolve({
        status: response.statusCode!,
        headers: new Headers(response.headers as Json),
        body,
      });
      sent.destroy();
    });
    sent.on("error", reject).flushHeaders();
  });
}

export function form(files: Record<string, string | Uint8Array>, name?: string) {
  const data = new FormData();
  for (const [field, content] of Object.entries(files)) {
    data.set(
      field,
      new File([content as BlobPart], name ?? (field === "source" ? "mine.c" : field)),
    );
  }
  return data;
}

export function bodyOf({ status, body }: Answer): Json {
  assert.ok(status < 300, `${status}: ${JSON.stringify(body)}`);
  return body;
}

export function assertError({ status, body }: Answer, expected: number, code: string, says = /./) {
  assert.deepEqual([status, body.error?.code], [expected, code], JSON.stringify(body));
  assert.match(body.error.message, says);
}

/** Polls until `probe` gives something truthy, and returns that. */
export async function until<T>(probe: () => T | Promise<T>, what = String(probe)) {
  const deadline = Date.now() + DEADLINE_MS;
  for (let pause = 1; Date.now() < deadline; pause = Math.min(pause * 2, 50)) {
    const value = await probe();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export async function metric(server: { url: string }, name: string) {
  const text = bodyOf(await request("GET", `${server.url}/metrics`, undefined, AS_ADMIN));
  return Number(new RegExp(`^moslab_${name} (.+)$`, "m").exec(text)![1]);
}

/** One session. `server` is read on every request, so it may be one that restarts elsewhere. */
export class Lab {
  constructor(private readonly server: { url: string }, readonly id: string) {}

  static async create(
    server: { url: string },
    files?: Record<string, string | Uint8Array>,
    query = "",
  ) {
    const answer = await request(
      "POST",
      `${server.url}/api/sessions${query}`,
      files && form(files),
    );
    return new Lab(server, bodyOf(answer).id);
  }

  get url() {
    return `${this.server.url}/api/sessions/${this.id}`;
  }

  send(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
    return request(method, this.url + path, body, headers);
  }

  async get(path = "") {
    return bodyOf(await this.send("GET", path));
  }

  async post(path: string, body?: unknown, headers?: Record<string, string>) {
    return bodyOf(await this.send("POST", path, body, headers));
  }

  async alloc(size: number): Promise<string> {
    return (await this.post("/alloc", { size })).address;
  }

  async allocated(): Promise<string[]> {
    return (await this.get("/buddy")).allocated.map((block: Json) => block.address).sort();
  }

  async untilState(state: string) {
    await until(async () => (await this.get()).state === state, `the state ${state}`);
    return await this.get();
  }

  untilPrinted(text: string) {
    return until(async () => (await this.get("/console")).includes(text), `the text ${text}`);
  }

  async socket(path = "/console") {
    const socket = new Socket(this.url.replace("http", "ws") + path);
    await socket.opened;
    return socket;
  }
}

/** A WebSocket that keeps what it receives: binary frames as text, and text frames parsed. */
export class Socket {
  readonly raw: WebSocket;
  readonly opened: Promise<unknown>;
  readonly closed: Promise<CloseEvent>;
  readonly messages: Json[] = [];
  text = "";
  bytes = 0;
  onChange = () => {};

  constructor(url: string) {
    const raw = this.raw = new WebSocket(url);
    const decoder = new TextDecoder();
    raw.binaryType = "arraybuffer";
    this.opened = new Promise((resolve, reject) =>
      Object.assign(raw, { onopen: resolve, onerror: reject })
    );
    this.closed = new Promise((resolve) => raw.onclose = resolve);
    raw.onmessage = ({ data }) => {
      if (typeof data === "string") this.messages.push(JSON.parse(data));
      else {
        this.text += decoder.decode(data, { stream: true });
        this.bytes += data.byteLength;
      }
      this.onChange();
    };
  }

  untilText(text: string) {
    return this.until(() => this.text.includes(text), text);
  }

  /** Resolves on the very frame that makes `done` true, so that benchmarks can time it. */
  until(done: () => unknown, what = "answer") {
    return new Promise<void>((resolve, reject) => {
      const late = () => reject(new Error(`No ${what} in ${this.text.slice(-500)}`));
      const timer = setTimeout(late, DEADLINE_MS);
      this.onChange = () => {
        if (!done()) return;
        this.onChange = () => {};
        resolve(clearTimeout(timer));
      };
      this.onChange();
    });
  }

  untilMessage(wanted: (message: Json) => unknown) {
    return until(() => this.messages.find(wanted), String(wanted));
  }

  async [Symbol.asyncDispose]() {
    this.raw.close();
    await this.closed;
  }
}
