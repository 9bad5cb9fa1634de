// Posts over kept-alive connections. `fetch` takes several times the CPU that the server does for a
// command, and would measure the generator. This reads only answers that state their length.
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

export interface Reply {
  status: number;
  head: string;
  body: string;
}

export class Poster implements Disposable {
  readonly #idle: { connection: Deno.TcpConn; buffer: Uint8Array }[] = [];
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
      this.#idle.push(line);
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

  async #connect() {
    const connection = await Deno.connect({ hostname: this.#url.hostname, port: +this.#url.port });
    connection.setNoDelay(true);
    return { connection, buffer: new Uint8Array(2048) };
  }
}
