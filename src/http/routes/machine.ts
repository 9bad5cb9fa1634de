import { z } from "@hono/zod-openapi";
import { Binary } from "../../api/mod.ts";
import { DRIVES } from "../../machine/mod.ts";
import { exerciseOf, LIMITS } from "../../sessions/mod.ts";
import { parseWith, Place, wholeNumber } from "../fields.ts";
import { solutionHidden } from "../hidden_code.ts";
import { download, json } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { readable, writable } from "../session_access.ts";
import { acceptSocket, closeWithError, forwardFrames, viewerOn } from "../socket.ts";
import { bearerOf } from "../tokens.ts";

const MemoryQuery = z.object({
  address: Place,
  length: wholeNumber(1, LIMITS.memoryReadBytes).default(256),
});

const DisassemblyQuery = z.object({
  address: Place.optional().describe("A virtual address or a symbol; by default, the pc."),
  count: wholeNumber(1, LIMITS.disassemblyInstructions).default(16),
});

export const getRegisters = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/registers",
  summary: "Read the registers",
  answer: { description: "General and CP0 registers, by name." },
  handle: async (c) => json(await readable(sessions, c).session.run("registers", [])),
});

export const getTlb = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/tlb",
  summary: "Read the TLB",
  answer: {
    description: "The entries, by index.",
  },
  handle: async (c) => json(await readable(sessions, c).session.run("tlb", [])),
});

export const getMemory = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/memory",
  showsCode: true,
  summary: "Read memory",
  query: MemoryQuery,
  answer: {
    description: "Two hex digits a byte. It stops short where no RAM is mapped.",
  },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { address, length } = parseWith(MemoryQuery, c.req.query());
    return json(await session.run("memory", [address, length]));
  },
});

export const getDisassembly = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/disassembly",
  showsCode: true,
  summary: "Disassemble memory",
  query: DisassemblyQuery,
  answer: {
    description: "Instructions, with their symbols and source lines.",
  },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { address, count } = parseWith(DisassemblyQuery, c.req.query());
    const answer = await session.run("disassembly", [address, count]);
    const hidden = await courseAccess.hidden(bearerOf(c.req.raw));
    if (answer.instructions.some(({ file }) => hidden.isInFile(file))) throw solutionHidden();
    return json(answer);
  },
});

export const getKernel = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/kernel",
  showsCode: true,
  summary: "Download the kernel",
  answer: {
    description: "The ELF file, which gives gdb its symbols.",
    content: { "application/octet-stream": Binary },
  },
  async handle(c) {
    const { elf } = await readable(sessions, c).session.run("image", []);
    if ((await courseAccess.hidden(bearerOf(c.req.raw))).isInKernel(elf)) throw solutionHidden();
    return download(elf, "application/octet-stream", "kernel.elf");
  },
});

export const getDisks = ({ sessions, courseAccess }: Services): Route[] =>
  DRIVES.map(
    (drive) => ({
      method: "get",
      path: `/api/sessions/{id}/disks/${drive}`,
      summary: `Download disk ${drive}`,
      answer: {
        description: "The session's own copy, with all that the guest has written.",
        content: { "application/octet-stream": Binary },
      },
      errors: [403],
      async handle(c) {
        const { session } = readable(sessions, c);
        const read = (): Promise<Uint8Array> => session.run("disk", [drive]);
        // From lab 5 on, a kernel of ours brings a disk with programs that link our solutions.
        const holdsCode = exerciseOf(session.entry).build.lab >= 5;
        const bytes =
          await (holdsCode ? courseAccess.unlessHidden(c.req.raw, session, read) : read());
        return download(bytes, "application/octet-stream", `disk${drive}.img`);
      },
    }),
  );

export const debugWithGdb = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/gdb",
  summary: "Attach gdb (WebSocket)",
  description:
    "Binary frames carry the GDB remote protocol. In gdb: target remote | moslab gdb URL",
  answer: { status: 101, description: "The socket. The machine stops until gdb resumes it." },
  errors: [400, 403, 409],
  handle(c) {
    const token = bearerOf(c.req.raw);
    return acceptSocket(c.req.raw, (socket) => {
      const session = writable(sessions, c);
      const { attached, detach } = session.attachGdb(viewerOn(socket, (bytes) => [bytes]));
      // The kernel cannot be replaced under gdb, so it is looked at once gdb has it.
      const allowed = attached.then(() => courseAccess.requireShown(token, session));
      allowed.catch((error) => closeWithError(socket, error));
      forwardFrames(socket, (bytes) => allowed.then(() => session.run("sendToGdb", [bytes])));
      return detach;
    });
  },
});
