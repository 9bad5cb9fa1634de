import { setTimeout } from "node:timers/promises";
import { LabError } from "../../errors.ts";
import { note } from "../stdio.ts";
import { usageError } from "../usage.ts";

/** The command before this one may have started the server just now. */
const START_SECONDS = 15;

/** A course's server, as the command line reaches it. */
export class Server {
  readonly url: URL;
  readonly token: string;
  readonly #tokenVariable = Deno.env.get("MOSLAB_TOKEN") ? "MOSLAB_TOKEN" : "MOSLAB_ADMIN_TOKEN";

  constructor(
    address = Deno.env.get("MOSLAB_URL") || "http://127.0.0.1:8000",
    { needsToken = true } = {},
  ) {
    const url = URL.parse(address.replace(/(\/course|\/)?(#.*)?$/, "/"));
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw usageError(`The server must be a URL such as http://127.0.0.1:8000, not "${address}".`);
    }
    this.url = url;
    this.token = (Deno.env.get(this.#tokenVariable) ?? "").trim();
    if (!/^[ -~]*$/.test(this.token) || needsToken && !this.token) {
      throw usageError("Set MOSLAB_ADMIN_TOKEN to the server's, or MOSLAB_TOKEN to a TA's token.");
    }
  }

  async json<Answer>(method: string, path: string, content?: object): Promise<Answer> {
    const text = await this.text(method, path, content && JSON.stringify(content));
    return JSON.parse(text || "{}");
  }

  /** A byte-order mark stays, since Excel needs it. */
  async text(method: string, path: string, body?: BodyInit): Promise<string> {
    const bytes = await (await this.send(method, path, body)).bytes();
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  }

  /** Throws the server's error, if it answers with one. */
  async send(method: string, path: string, body?: BodyInit): Promise<Response> {
    const headers: HeadersInit = this.token ? { authorization: `Bearer ${this.token}` } : {};
    const response = await this.#fetch(new URL(`api/${path}`, this.url), { method, headers, body });
    const isOurs = !response.headers.get("content-type")?.includes("html");
    if (response.ok && isOurs) return response;
    const text = await response.text();
    const {
      code = "no_server",
      message = `${this.url} answers ${response.status}, and not as moslab does.`,
      ...details
    } = isOurs && text.startsWith("{") && JSON.parse(text).error || {};
    // The server's words for these are about an HTTP header.
    const ownWords: Record<string, string> = {
      no_token: "The server needs a token. Set MOSLAB_TOKEN to yours.",
      bad_token: `The token in ${this.#tokenVariable} is wrong, or does not allow this.`,
    };
    throw new LabError("bad_input", code, ownWords[code] ?? message, details);
  }

  async #fetch(url: URL, request: RequestInit): Promise<Response> {
    for (let waited = 0;; waited++) {
      try {
        return await fetch(url, request);
      } catch (error) {
        const cause = `${(error as Error).cause ?? error}`;
        if (!/connection refused/i.test(cause) || waited === START_SECONDS) {
          const message = `Cannot reach ${this.url}: ${cause.split(": ").at(-1)}. Check --server.`;
          throw new LabError("unavailable", "no_connection", message);
        }
        if (waited === 0) note(`Waiting for the server at ${this.url}`);
        await setTimeout(1000);
      }
    }
  }
}
