import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { type SessionHandle, Sessions, type SessionsOptions } from "../../src/sessions/mod.ts";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { scratchFolder } from "../support/guest.ts";

const YEARS = 1e13;

export type OpenSessions = Awaited<ReturnType<typeof openSessions>>;

/** The sessions of a server, without its HTTP side. */
export async function openSessions(options: Partial<SessionsOptions> = {}) {
  const data = options.data ?? scratchFolder();
  const sessions = await Sessions.open({
    builtinKernel: await builtinKernel(),
    workers: 1,
    maxSessions: 100,
    expireAfterMs: YEARS,
    unloadAfterMs: YEARS,
    guestCpuMs: YEARS,
    machineMemoryBytes: 2 ** 30,
    ...options,
    data,
  });
  return Object.assign(sessions, {
    data,
    async add(elf?: Uint8Array, disks?: Uint8Array[]) {
      const kernel = { kind: elf ? "elf" : "builtin", name: "kernel" } as const;
      return (await sessions.create(() => Promise.resolve({ kernel, elf, disks }))).session;
    },
    /** The same session, as these sessions know it after a restart. */
    again: ({ entry }: SessionHandle) => sessions.find(entry.id).session,
    loaded: async () => (await sessions.stats()).reduce((sum, { loaded }) => sum + loaded, 0),
    [Symbol.asyncDispose]: () => sessions.close(),
  });
}

export async function alloc(session: SessionHandle, size = 8192) {
  return (await session.run("alloc", [size])).address;
}

export async function allocated(session: SessionHandle) {
  const allocated = (await session.run("view", [])).allocated as { address: string }[];
  return allocated.map(({ address }) => address).sort();
}

export async function consoleText(session: SessionHandle) {
  return new TextDecoder().decode((await session.run("console", [0])).bytes);
}

/** Changes a stopped server's database. */
export function tamper(data: string, sql: string) {
  using database = new DatabaseSync(join(data, "moslab.sqlite"));
  database.exec(sql);
}

/** After this, any replay fails, as it may under another version of the emulator. */
export function spoilJournals(data: string) {
  for (const table of ["steps", "recent_steps"]) {
    tamper(data, `UPDATE ${table} SET inputs = replace(inputs, '"alloc",8192', '"alloc",0')`);
  }
}
