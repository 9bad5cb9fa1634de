import { z } from "zod";
import { parseWith, Place, wholeNumber } from "../fields.ts";
import { json } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { readable } from "../session_access.ts";

const OfEnv = z.object({
  env: wholeNumber(0, 2 ** 32 - 1).optional().describe("An env's id; by default, the current one."),
});
const TranslationQuery = OfEnv.extend({ address: Place });

export const check = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/check",
  summary: "Check MOS's invariants",
  answer: { description: "Those that are broken now, and the checks that do not fit the kernel." },
  async handle(c) {
    const { session } = readable(sessions, c);
    const result = await session.run("check", []);
    return json((await courseAccess.verdicts(c.req.raw, session)).check(result));
  },
});

export const getOs = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/os",
  summary: "Read the kernel's own structures",
  answer: { description: "Physical pages by owner, the envs, the run queue and the TLB." },
  handle: async (c) => json(await readable(sessions, c).session.run("os", [])),
});

export const getFileSystem = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/os/disk",
  summary: "Read the file system",
  answer: { description: "The first disk's files and blocks, with what is not yet written back." },
  handle: async (c) => json(await readable(sessions, c).session.run("fileSystem", [])),
});

export const getPageTable = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/os/page-table",
  summary: "Read a page table",
  query: OfEnv,
  answer: { description: "Its valid entries." },
  async handle(c) {
    const { session } = readable(sessions, c);
    return json(await session.run("pageTable", [parseWith(OfEnv, c.req.query()).env]));
  },
});

export const translate = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/os/translate",
  summary: "Translate an address step by step",
  query: TranslationQuery,
  answer: { description: "What the TLB, the directory and the table say." },
  async handle(c) {
    const { session } = readable(sessions, c);
    const { address, env } = parseWith(TranslationQuery, c.req.query());
    return json(await session.run("translation", [address, env]));
  },
});
