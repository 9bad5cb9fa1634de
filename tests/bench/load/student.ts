import { type Json, Lab } from "../../support/client.ts";
import { seededRandom } from "../../support/random.ts";
import type { Poster } from "./http.ts";
import { CheapSocket } from "./web_socket.ts";

const ADDRESS = /0x03[c-f][0-9a-f]{2}000/;
const MAX_HELD = 16;

const PROMPT = "mos> ";

/** Stands for a list of addresses, so that a long run leaves the generator no more to collect. */
class Digest {
  value = 1;

  add(address: string): void {
    this.value = (Math.imul(this.value, 1_000_003) + Number(address) / 4096) | 0;
  }
}

/** One session in use as the web lab uses it, with a model of what its state must be. */
export class Student {
  readonly sockets: CheapSocket[] = [];
  readonly #held = new Set<string>();
  readonly #random: ReturnType<typeof seededRandom>;
  /** The address of each command, in order, as the console must show them. */
  readonly #expected = new Digest();
  readonly #shown = new Digest();
  /** What the console has shown since its last prompt. */
  #line = "";
  #typing?: { echo: string; resolve(address: string): void };
  #pushed = "";

  private constructor(readonly lab: Lab, private readonly poster: Poster, seed: number) {
    this.#random = seededRandom(seed);
  }

  static async join(
    server: { url: string },
    poster: Poster,
    seed: number,
    events: boolean,
  ): Promise<Student> {
    const lab = await Lab.create(server);
    const { consoleEnd } = await lab.get();
    const student = new Student(lab, poster, seed);
    const watch = async (path: string, onMessage: (text: string) => void) =>
      student.sockets.push(
        await CheapSocket.open(`${server.url}/api/sessions/${lab.id}${path}`, onMessage),
      );
    await watch(`/console?from=${consoleEnd}`, (text) => student.#read(text));
    // Only the last update is read, so that the generator's own work stays small.
    if (events) await watch("/events", (text) => student.#pushed = text);
    return student;
  }

  /** An alloc or a free. One in four is typed on the socket, and ends when its answer is there. */
  async command(): Promise<void> {
    const victim = [...this.#held][this.#random.below(MAX_HELD)];
    const size = 1 + this.#random.below(8192);
    let address = victim;
    if (this.#random.below(4) === 0) {
      const line = victim ? `free ${Number(victim)}` : `alloc ${size}`;
      address = await this.#type(line);
    } else if (victim) await this.#post("free", { address });
    else address = await this.#post("alloc", { size });
    this.#expected.add(address);
    if (victim) this.#held.delete(victim);
    else this.#held.add(address);
  }

  /** Whether the server's state, the console and the pushed state are all this student's own. */
  async isIntact(): Promise<boolean> {
    const views = [await this.lab.get("/buddy")];
    if (this.sockets[1]) views.push(JSON.parse(this.#pushed).buddy);
    const held = [...this.#held].sort().join();
    return this.#shown.value === this.#expected.value &&
      views.every(({ allocated }) =>
        allocated.map((it: Json) => it.address).sort().join() === held
      );
  }

  async #post(op: string, values: object): Promise<string> {
    const path = `/api/sessions/${this.lab.id}/${op}`;
    const { status, body } = await this.poster.post(path, JSON.stringify(values));
    if (status !== 200) throw new Error(`${status}: ${body}`);
    return JSON.parse(body).address;
  }

  #type(line: string): Promise<string> {
    const [socket] = this.sockets;
    return new Promise((resolve, reject) => {
      if (!socket.isOpen) return reject(new Error("The console has closed."));
      socket.onClose = reject;
      this.#typing = { echo: `${line}\r\n`, resolve };
      socket.send(`${line}\r`);
    });
  }

  #read(text: string): void {
    const commands = (this.#line + text).split(PROMPT);
    this.#line = commands.pop()!;
    for (const command of commands) {
      const address = ADDRESS.exec(command)?.[0];
      if (!address) continue;
      this.#shown.add(address);
      if (this.#typing && command.includes(this.#typing.echo)) this.#typing.resolve(address);
    }
  }
}
