// deno run -A tests/storage/record_fixture.ts FORMAT [CHECKOUT]
// Has the moslab in CHECKOUT store a little of everything, kills it, and keeps its data folder with
// its own answers about it. Run it once for each format, when that is released.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ENV, inSeconds, Member, RIGHT, WRONG } from "../course/support.ts";
import { bodyOf, form, Lab } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { NEVER_EXPIRE, storedAnswers } from "./stored_answers.ts";

const [format, checkout = fileURLToPath(new URL("../../", import.meta.url))] = Deno.args;
const folder = scratchFolder();
const start = (name: string) =>
  startServer({
    data: join(folder, name),
    env: ENV,
    args: NEVER_EXPIRE,
    command: [
      "run",
      "-A",
      "--config",
      join(checkout, "deno.json"),
      join(checkout, "main.ts"),
      "serve",
    ],
  });
async function run(command: string, ...args: string[]) {
  if (!(await new Deno.Command(command, { args, cwd: folder }).spawn().status).success) {
    Deno.exit(1);
  }
}

async function work(lab: Lab) {
  const blocks = [await lab.alloc(5000), await lab.alloc(1)];
  await lab.post("/console", "alloc 77\r");
  await lab.untilPrinted("alloc 77: ");
  await lab.post("/free", { address: blocks[0] });
  await lab.post("/batch", { steps: [{ op: "alloc", size: 1 }, { op: "free", step: 0 }] });
}

async function runCourse(admin: Member) {
  const [ann, bo] = await admin.enrol("007,Ann,G1,", "s2,薄,,", "t1,Tao,,ta");
  const staff = await admin.clone();
  await staff.commit({ "buddy.c": WRONG });
  await staff.push("lab2");
  await admin.assign("lab2", { cooldownSeconds: 3600 });
  await ann.handIn("lab2", RIGHT);
  await ann.handIn("lab2", WRONG);
  await admin.assign("exam", {
    basedOn: "lab2",
    dueAt: inSeconds(0),
    feedback: "none",
    counts: "last",
  });
  await bo.handIn("exam", RIGHT);
  await admin.put("admin/assignments/exam/extensions/s2", { dueAt: inSeconds(0) });
  await admin.send("POST", "admin/assignments/exam/regrade");
  await admin.untilGraded();
  if (format !== "2") await runTerm(admin, ann);
}

async function runTerm(admin: Member, ann: Member) {
  await admin.setStarter("report", { "notes.md": "Write here.\n" });
  await admin.assign("report", {
    exercise: null,
    weight: 2,
    groups: ["G1"],
    dueAt: inSeconds(0),
    latePenalty: { percentPerDay: 10, maxDays: 3 },
  });
  await ann.handIn("report", RIGHT);
  await admin.setStarter("report", { "notes.md": "Write two pages here.\n" });
  await admin.post("admin/assignments/report/update");
  await admin.put("admin/assignments/report/marks/007", { score: 85, reason: "Clear, but short" });
  await admin.post("admin/announcements", { text: "两页即可", assignment: "report" });
  const { id } = await ann.post("assignments/lab2/workspace");
  await ann.put(`sessions/${id}/draft`, { base: 0, name: "buddy.c", files: { "buddy.c": WRONG } });
}

const server = await start("data");
const admin = Member.admin(server);
const labs = [
  await Lab.create(server, { disk0: new Uint8Array(1024).fill(7) }),
  await Lab.create(server, { source: RIGHT }),
];
for (const lab of labs) await work(lab);
bodyOf(await admin.send("POST", `grade?session=${labs[1].id}&student=007`));
bodyOf(await admin.send("POST", "grade?student=薄", form({ source: WRONG })));
if (format !== "1") await runCourse(admin);
await server.stop();
// What follows rests on the journal alone.
Object.assign(server, await start("data"));
await work(labs[1]);
await server.kill();

await run("cp", "-a", "data", "asked");
await using asked = await start("asked");
Deno.writeTextFileSync(join(folder, "answers.json"), JSON.stringify(await storedAnswers(asked)));
const fixture = fileURLToPath(new URL(`fixtures/format_${format}.tar.gz`, import.meta.url));
await run(
  "tar",
  "czf",
  fixture,
  "--owner=0",
  "--group=0",
  "--exclude=reserve",
  "--exclude=*-shm",
  "answers.json",
  "data",
);
