import { LabError } from "../errors.ts";
import { parseArguments } from "./arguments.ts";
import { chunksOf, note, writeAll } from "./stdio.ts";
import { usageError } from "./usage.ts";

const NORMAL_CLOSE_CODES = [1000, 1005];

export const usage = `Usage: moslab gdb URL

Joins standard input and output to the gdb stub of a session on a server. In gdb-multiarch:

  target remote | moslab gdb http://HOST:PORT/api/sessions/ID

URL may also be the address of the session's page, which ends in #ID. Put that in quotes.
For a session of an assignment, set MOSLAB_TOKEN to your own token.`;

export async function main(args: string[]): Promise<number> {
  const { positionals } = parseArguments(args, {});
  if (positionals.length !== 1) throw usageError('"gdb" takes the URL of one session.');
  const session = sessionUrl(positionals[0]);
  const token = Deno.env.get("MOSLAB_TOKEN")?.trim();
  const headers = new Headers(token ? { authorization: `Bearer ${token}` } : {});
  const socket = new WebSocket(`${session.replace(/^http/, "ws")}/gdb`, { headers });
  socket.binaryType = "arraybuffer";
  let opened = false;
  let writing = Promise.resolve();
  socket.onopen = async (): Promise<void> => {
    opened = true;
    for await (const chunk of chunksOf(Deno.stdin)) {
      if (socket.readyState === WebSocket.OPEN) socket.send(chunk);
    }
    socket.close();
  };
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>): void => {
    if (typeof data === "string") return;
    writing = writing.then(() => writeAll(Deno.stdout, new Uint8Array(data)))
      .catch(() => socket.close());
  };
  const { code, reason } = await new Promise<CloseEvent>((resolve) => socket.onclose = resolve);
  await writing;
  if (!opened) throw new LabError("unavailable", "no_connection", await whyRefused(session));
  if (NORMAL_CLOSE_CODES.includes(code)) return 0;
  note(`The server closed the connection${reason ? `: ${reason}` : "."}`);
  return 1;
}

/** The session's API address, from that or from the address of its page or of its gdb socket. */
export function sessionUrl(text: string): string {
  const url = URL.parse(text.includes("://") ? text.replace(/^ws/, "http") : `http://${text}`);
  if (url && /^https?:$/.test(url.protocol)) {
    const [, path] = /^(.*\/api\/sessions\/[\w-]+)(?:\/gdb)?\/?$/.exec(url.pathname) ?? [];
    if (path) return url.origin + path;
    const folder = url.pathname.replace(/\/(index\.html)?$/, "");
    if (/^#[\w-]+$/.test(url.hash)) {
      return `${url.origin}${folder}/api/sessions/${url.hash.slice(1)}`;
    }
  }
  throw usageError(`"${text}" is not a session's URL, such as http://HOST:PORT/api/sessions/ID.`);
}

/** A refused WebSocket tells nothing, so ask again over plain HTTP. */
async function whyRefused(session: string): Promise<string> {
  const { origin } = new URL(session);
  const response = await fetch(session, { signal: AbortSignal.timeout(10_000) }).catch(() => {});
  if (!response) return `Cannot reach ${origin}. Check the address and that the server is running.`;
  const body = await response.json().catch(() => {});
  if (body?.error?.message) return String(body.error.message);
  if (body?.readOnly) return "This link is read-only. Debugging needs the session's own link.";
  return `${origin} refused the gdb connection. Check that its proxy passes WebSockets on.`;
}
