// Posts over kept-alive connections. `fetch` takes several times the CPU that the server does for a
// command, and would measure the generator. This reads only answers that state their length.
const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Past this, a request waits for a connection, as it does in a browser or a proxy. */
const MAX_CONNECTIONS = 4096;

interface Line {
  connection: Deno.TcpConn;
  buffer: Uint8Array;
}

export interface Reply {
  status: number;
  head: string;
  body: string;
}

export class Poster implements Disposable {
  readonly #idle: Line[] = [];
  readonly #waiting = new Set<(line: Line) => void>();
  #opened = 0;
  readonly #url: URL;

  constructor(url: string) {
    this.#url = new URL(url);
  }

  async post(path: string, body: string): Promise<Reply> {
    const line = this.#idle.pop() ?? await this.#connect();
    const { connection, buffer } = line;
    const head =
      `POST ${path} HTTP/1.1\r\nHost: ${this.#url.host}\r\nContent-Length: ${body.length}`;
    let bytes = encoder.encode(`${head}\r\n\r\n${body}`);
    while (bytes.length > 0) bytes = bytes.subarray(await connection.write(bytes));
    for (let text = "";;) {
      const count = await connection.read(buffer);
      if (count === null) throw new Error("The server closed a connection.");
      text += decoder.decode(buffer.subarray(0, count));
      const start = text.indexOf("\r\n\r\n") + 4;
      if (start < 4 || text.length - start < Number(/content-length: (\d+)/i.exec(text)![1])) {
        continue;
      }
      this.#release(line);
      return {
        status: Number(text.slice(9, 12)),
        head: text.slice(0, start),
        body: text.slice(start),
      };
    }
  }

  [Symbol.dispose](): void {
    for (const { connection } of this.#idle.splice(0)) connection.close();
  }

  #release(line: Line): void {
    const [next] = this.#waiting;
    if (this.#waiting.delete(next)) next(line);
    else this.#idle.push(line);
  }

  async #connect(): Promise<Line> {
    if (this.#opened === MAX_CONNECTIONS) return new Promise((next) => this.#waiting.add(next));
    this.#opened++;
    const connection = await Deno.connect({ hostname: this.#url.hostname, port: +this.#url.port });
    connection.setNoDelay(true);
    return { connection, buffer: new Uint8Array(2048) };
  }
}
