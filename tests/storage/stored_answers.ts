// What a server says of its stored sessions and reports. A later one must say at least the same.
import { createHash } from "node:crypto";
import { Member } from "../course/support.ts";
import { type Json, Lab, request } from "../support/client.ts";

export const NEVER_EXPIRE = ["--expire-after", "36500d"];

async function digestOf(url: string) {
  const response = await fetch(url);
  return [
    response.status,
    response.ok && createHash("sha256").update(await response.bytes()).digest("hex"),
  ];
}

/** Walks each timeline from its end to its start, and back to its end. */
export async function storedAnswers(server: { url: string }) {
  const admin = Member.admin(server);
  const sessions: Json[] = [];
  const workspaces: Json[] = [];
  for (const { id } of (await admin.get("admin/sessions")).sessions) {
    // A student's workspace answers only to a token.
    if ((await request("GET", `${server.url}/api/sessions/${id}`)).status !== 200) {
      workspaces.push({ id, draft: await admin.get(`sessions/${id}/draft`) });
      continue;
    }
    const lab = new Lab(server, id);
    const { kernel, createdAt, viewId } = await lab.get();
    const files = await Promise.all(
      ["kernel", "source", "disks/0"].map((it) => digestOf(`${lab.url}/${it}`)),
    );
    const [text, { calls }] = [await lab.get("/console"), await lab.get("/timeline")];
    const positions = [];
    for (const position of [...[...calls.keys()].reverse(), calls.length]) {
      const { status } = await lab.send("POST", "/timeline", { position });
      const { instructions } = await lab.get();
      const { pc } = await lab.get("/registers");
      const held = (await lab.get("/buddy")).allocated.map(({ address }: Json) => address);
      positions.push({ status, instructions, pc, held });
    }
    sessions.push({ id, viewId, createdAt, kernel, files, text, calls, positions });
  }
  const reports = (await admin.get("admin/grades")).trim().split("\n").map((it: string) =>
    JSON.parse(it)
  );
  const sources = await Promise.all(
    reports.map(({ id }: Json) => admin.send("GET", `admin/grades/${id}/source`)),
  );
  const kept = sources.map(({ status, body }) => status === 200 ? body : null);
  return { sessions, workspaces, reports, kept, course: await courseAnswers(admin) };
}

async function courseAnswers(admin: Member) {
  const { status, body } = await admin.send("GET", "admin/roster");
  if (status !== 200 || body.students.length === 0) return undefined;
  const submissions = [];
  for (const { id } of (await admin.get("submissions")).submissions) {
    submissions.push([
      await admin.get(`submissions/${id}`),
      await admin.get(`submissions/${id}/files`),
    ]);
  }
  const histories = [];
  for (const { id } of body.students) {
    histories.push(await (await admin.clone(id)).git("log", "--all", "--format=%H"));
  }
  const assignments = await admin.get("admin/assignments");
  const gradebook = await admin.get("admin/gradebook");
  const [log, announcements] = await Promise.all(
    ["log", "announcements"].map(async (it) => (await admin.send("GET", `admin/${it}`)).body),
  );
  return { roster: body, assignments, gradebook, submissions, histories, log, announcements };
}
