// Posts over kept-alive connections. It reads only answers that state their length.
import { Wire } from "./wire.ts";

/** Past this, a request waits for a connection, as it does in a browser or a proxy. */
const MAX_CONNECTIONS = 4096;

export interface Reply {
  status: number;
  head: string;
  body: string;
}

class Line extends Wire {
  #asker?: PromiseWithResolvers<Reply>;

  ask(request: string): Promise<Reply> {
    if (!this.isOpen) return Promise.reject(new Error("The server closed an idle connection."));
    this.#asker = Promise.withResolvers();
    this.write(request);
    return this.#asker.promise;
  }

  protected take(text: string): number {
    const start = text.indexOf("\r\n\r\n") + 4;
    if (start < 4) return 0;
    const end = start + Number(/content-length: (\d+)/i.exec(text)![1]);
    if (text.length < end) return 0;
    const [head, body] = [text.slice(0, start), text.slice(start, end)];
    this.#asker!.resolve({ status: Number(text.slice(9, 12)), head, body });
    this.#asker = undefined;
    return end;
  }

  protected closed(): void {
    this.#asker?.reject(new Error("The server closed a connection."));
  }
}

export class Poster implements Disposable {
  readonly #idle: Line[] = [];
  readonly #waiting: ((line: Line) => void)[] = [];
  #opened = 0;
  readonly #port: number;

  constructor(url: string) {
    this.#port = Number(new URL(url).port);
  }

  async post(path: string, body: string): Promise<Reply> {
    const line = this.#idle.pop() ?? await this.#connect();
    const head = `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1:${this.#port}\r\n`;
    const reply = await line.ask(`${head}Content-Length: ${body.length}\r\n\r\n${body}`);
    if (this.#waiting.length > 0) this.#waiting.shift()!(line);
    else this.#idle.push(line);
    return reply;
  }

  [Symbol.dispose](): void {
    for (const line of this.#idle.splice(0)) line.close();
  }

  #connect(): Line | Promise<Line> {
    if (this.#opened === MAX_CONNECTIONS) return new Promise((next) => this.#waiting.push(next));
    this.#opened++;
    return new Line(this.#port);
  }
}
