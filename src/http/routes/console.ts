import { z } from "@hono/zod-openapi";
import {
  type Access,
  type ConsoleChunk,
  exerciseOf,
  LIMITS,
  type Update,
  type Viewer,
} from "../../sessions/mod.ts";
import { joined, piecesOf } from "../body.ts";
import { parseWith, wholeNumber } from "../fields.ts";
import { noContent, plainText } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { change, describeNow, readable, writable } from "../session_access.ts";
import { resultIsVerdict, type SessionVerdicts } from "../session_verdicts.ts";
import { acceptSocket, forwardFrames, viewerOn, wantsSocket } from "../socket.ts";

const ConsoleQuery = z.object({
  from: wholeNumber(0).default(0).describe("The offset of the first byte wanted."),
  offsets: z.enum(["0", "1"], { error: "Give 0 or 1" }).optional()
    .describe(
      'With 1, a text frame {"offset":N} comes before the first byte and after any gap, and ' +
        '{"boot":EPOCH} before the output of each later boot.',
    ),
});

export const getConsole = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/console",
  summary: "Read the console, or join it as a WebSocket",
  description: "A WebSocket gets the history and then live output, in binary frames. Frames sent " +
    "to it are keystrokes. Plain HTTP gets the history, with its first offset in X-Console-Offset.",
  query: ConsoleQuery,
  answer: { description: "What the guest has printed.", content: { "text/plain": z.string() } },
  async handle(c) {
    const sent = c.req.query();
    if (wantsSocket(c.req.raw)) {
      return acceptSocket(
        c.req.raw,
        (socket) => joinConsole(socket, readable(sessions, c), parseWith(ConsoleQuery, sent)),
      );
    }
    const query = parseWith(ConsoleQuery, sent);
    const { offset, bytes } = await readable(sessions, c).session.run("console", [query.from]);
    return plainText(bytes, { "x-console-offset": String(offset) });
  },
});

export const typeOnConsole = ({ sessions }: Services): Route => ({
  method: "post",
  path: "/api/sessions/{id}/console",
  summary: "Type on the console",
  description: "The body is typed byte for byte, so a command needs its newline.",
  body: { "text/plain": z.string().openapi({ example: "alloc 5000\n" }) },
  answer: { status: 204, description: "The machine has the input." },
  async handle(c) {
    const session = writable(sessions, c);
    await change(c, session, "type", await joined(piecesOf(c.req.raw, LIMITS.inputBurstBytes)));
    return noContent();
  },
});

export const watchEvents = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/events",
  summary: "Follow a session's changes (WebSocket)",
  description: 'Text frames {"type":"update", session, view, timeline, calls} come on connecting ' +
    "and after changes. Each is complete, so any may be skipped. `calls` holds the last few.",
  answer: { status: 101, description: "The socket. It closes with 4404 when the session ends." },
  errors: [400],
  handle(c) {
    // Deno closes a request once it has become a socket.
    const request = new Request(c.req.url, { headers: c.req.raw.headers });
    return acceptSocket(c.req.raw, (socket) => {
      const access = readable(sessions, c);
      access.session.checkRoomForViewer(access.readOnly);
      const viewer = viewerOn(socket, (update: Update) => [toEvent(access, update)]);
      const verdicts = (): Promise<SessionVerdicts> =>
        courseAccess.verdicts(request, access.session);
      return access.session.watchUpdates(withShownVerdicts(viewer, access, verdicts));
    });
  },
});

function joinConsole(
  socket: WebSocket,
  { session, readOnly }: Access,
  { from, offsets }: z.output<typeof ConsoleQuery>,
): () => void {
  session.checkRoomForViewer(readOnly);
  // A terminal answers some escape sequences by itself, so a read-only viewer's input is no error.
  if (!readOnly) forwardFrames(socket, (bytes) => session.run("type", [bytes]));
  const viewer = viewerOn(socket, ({ bytes, jumpTo: offset, boot }: ConsoleChunk) => [
    ...offsets === "1" && (offset ?? boot) !== undefined ? [JSON.stringify({ offset, boot })] : [],
    ...bytes.length > 0 ? [bytes] : [],
  ]);
  return session.watchConsole(viewer, from);
}

/** The course is asked for each update that could hold a verdict, since its rules change. */
function withShownVerdicts(
  viewer: Viewer<Update>,
  { session }: Access,
  verdicts: () => Promise<SessionVerdicts>,
): Viewer<Update> {
  const mustAsk = resultIsVerdict(exerciseOf(session.entry));
  let isAsking = false;
  return {
    ...viewer,
    // A viewer that is behind gets no update, which keeps them in order.
    backlog: () => isAsking ? Infinity : viewer.backlog(),
    send(update) {
      if (!mustAsk && !update.json.includes('"rule":')) return viewer.send(update);
      isAsking = true;
      verdicts().then((it) => viewer.send({ ...update, json: it.update(update.json) }))
        .catch(viewer.end).finally(() => isAsking = false);
    },
  };
}

function toEvent(access: Access, { session, json }: Update): string {
  // The worker's part is the bulk of it, and is not parsed only to be written again.
  const members = json.slice("{".length, -"}".length);
  return `{"type":"update","session":${JSON.stringify(describeNow(access, session))},${members}}`;
}
