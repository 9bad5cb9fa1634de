// Servers that outlive a test. A start, with its first grades, takes two seconds of CPU time.
import { after, before } from "./bdd.ts";
import { bodyOf, request } from "./client.ts";
import { AS_ADMIN, ENV, type ServerSetup, startServer, type TestServer } from "./server.ts";
import { teardown } from "./teardown.ts";

let shared: Promise<TestServer> | undefined;
teardown.defer(async () => void await (await shared)?.kill());

/**
 * Call inside `describe`. All the files of a process get the same server, so leave its course
 * alone, and count on no totals. It has an admin token, and no sessions when the group starts.
 */
export function sharedServer(): TestServer {
  const server = {} as TestServer;
  before(async () => void Object.assign(server, await (shared ??= startServer({ env: ENV }))));
  after(() => endSessions(server));
  return server;
}

/** A server for the tests of the enclosing `describe` alone. */
export function ownServer(setup?: ServerSetup): TestServer {
  const server = {} as TestServer;
  before(async () => void Object.assign(server, await startServer(setup)));
  after(() => server.kill());
  return server;
}

/** A guest that spins would otherwise take a core from the tests that follow. */
export async function endSessions({ url }: { url: string }): Promise<void> {
  const list = `${url}/api/admin/sessions`;
  const { sessions } = bodyOf(await request("GET", list, undefined, AS_ADMIN));
  for (const { id } of sessions) await request("DELETE", `${list}/${id}`, undefined, AS_ADMIN);
}
