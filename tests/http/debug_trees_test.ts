import * as planted from "../debug/failures.ts";
import { lineOf } from "../mos/kernels.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab, request } from "../support/client.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const { filesWith, zipOf } = planted;
const act = (lab: Lab, action: string, more = {}) => lab.post("/debug", { action, ...more });
const valueOf = (lab: Lab, expression: string) =>
  lab.get(`/debug/value?expression=${encodeURIComponent(expression)}`);
const local = ({ frames }: Json, name: string) =>
  frames[0].variables.find((it: Json) => it.name === name)?.value;

/** Repeats a move until it ends in another way than by arriving. Every stop is in the tree's code. */
async function repeat(lab: Lab, action: string, most = 400) {
  for (let moves = 0; moves < most; moves++) {
    const stop = await act(lab, action);
    assert.ok(stop.frames.length > 0, `${action}: ${stop.reason}`);
    assert.doesNotMatch(JSON.stringify(stop.frames.map((it: Json) => it.file)), /\.moslab/);
    if (stop.reason !== "step" && stop.reason !== "finished") return stop;
  }
  assert.fail(`${action} comes to no end`);
}

describe("debugging a tree", needs("gcc"), () => {
  const server = sharedServer();

  async function open(exercise: string, files: Record<string, string>, query = "") {
    const url = `${server.url}/api/sessions?exercise=${exercise}${query}`;
    const source = form({ source: zipOf(files) }, "mos.zip");
    return new Lab(server, bodyOf(await request("POST", url, source)).id);
  }

  /** Stops in the call that the judge blames for the last step. */
  async function failing(exercise: string, edits: Json[], ...steps: Json[]) {
    const files = await filesWith(exercise, ...edits);
    const lab = await open(exercise, files);
    const { results } = await lab.post("/batch", { steps });
    assert.ok(results.at(-1).violations, JSON.stringify(results));
    const [{ function: name }] = results.at(-1).violations;
    const stop = await act(lab, "failing-call", { steps, function: name });
    assert.equal(stop.frames[0].function, name);
    const lineIn = (part: string) => lineOf(files[stop.frames[0].file], part);
    return { lab, stop, lineIn };
  }

  it("starts before the mistake, and keeps every move within the call", async () => {
    const step = { op: "vprintfmt", format: "%10u|%d", values: "1,2" };
    const { lab, stop } = await failing("lab1", planted.LOOP_FIRST, step);
    assert.match(local(stop, "format"), /"%10u\|%d"$/);
    for (const move of ["next", "step", "finish", "continue"]) {
      assert.equal((await repeat(lab, move)).reason, "end_of_call", move);
      assert.equal((await act(lab, move)).reason, "end_of_call", move);
      assert.equal((await repeat(lab, "stepi")).frames[0].function, "vprintfmt");
      await act(lab, "failing-call", { function: "vprintfmt" });
    }
    await act(lab, "continue");
    assert.equal((await repeat(lab, "reverse-step")).reason, "start_of_history");
    assert.equal((await repeat(lab, "reverse-continue")).reason, "start_of_history");
  });

  it("stops at a fault, at a panic and in a hang", async () => {
    const faulty = await failing("lab2", [planted.FAULT], { op: "page_free" });
    const fault = await repeat(faulty.lab, "next");
    assert.deepEqual([fault.failed, fault.frames[0].line], ["fault", faulty.lineIn("*(int *)4")]);

    const doomed = await failing("lab2", [planted.PANIC], { op: "page_free" });
    const panic = await repeat(doomed.lab, "next");
    assert.deepEqual([panic.reason, panic.frames[1].line], ["panicked", doomed.lineIn('"no %d"')]);

    const hung = await failing("lab2", [planted.HANG], { op: "page_free" });
    const hang = await act(hung.lab, "finish");
    assert.deepEqual([hang.failed, hang.frames[0].line], ["hang", hung.lineIn("turns++")]);
    assert.ok(hang.instructions - hung.stop.instructions <= 8_000_000);
  });

  it("shows a macro where the student has defined it", async () => {
    const step = { op: "insert_after", after: "first" };
    const { lab, stop, lineIn } = await failing("lab2", [planted.HALF_INSERT], step);
    const { file, line } = stop.frames[0];
    assert.deepEqual([file, line], ["include/queue.h", lineIn("#define LIST_INSERT_AFTER")]);
    assert.equal((await repeat(lab, "next")).reason, "end_of_call");
    assert.equal((await valueOf(lab, "listelm->link.le_next")).value, local(stop, "elm"));
  });

  it("picks the call that broke the rule, and shows its env id and permissions", async () => {
    const { lab, stop } = await failing("lab4", [planted.PRIVATE_LIBRARY], ...planted.FORK_STEPS);
    assert.match(local(stop, "child"), /^0x0000[\da-f]{4}$/);
    await act(lab, "next");
    assert.match(local(await act(lab, "next"), "perm"), /^0x00000[\da-f]{3} V D LIBRARY$/);
    assert.equal((await repeat(lab, "finish")).reason, "end_of_call");
  });

  it("takes an index that is a variable, and an address", async () => {
    const { lab } = await failing("lab2", [planted.FAULT], { op: "page_free" });
    await repeat(lab, "next");
    const third = await valueOf(lab, "pages[2]");
    assert.deepEqual(await valueOf(lab, "pages[doomed + 1]"), third);
    assert.equal((await valueOf(lab, "&pages[2]")).value, `page 0x00002000 (${third.address})`);
    assert.equal((await valueOf(lab, "*&doomed")).value, "1");
    const refused = await lab.send("GET", "/debug/value?expression=pages[page]");
    assertError(refused, 400, "bad_expression", /cannot be an index/);
  });

  it("finds a breakpoint without taking the machine, which waits between calls", async () => {
    const lab = await open("lab2", await filesWith("lab2"));
    const find = (text: string) => lab.send("GET", `/debug/breakpoint?breakpoint=${text}`);
    assert.equal(bodyOf(await find("page_free")).locations[0].file, "kern/pmap.c");
    assert.deepEqual(bodyOf(await find("page_fre")).locations, []);
    assertError(await find("a b"), 400, "bad_breakpoint");
    assert.equal((await lab.get()).debugging, false);
    await lab.post("/reset", { stopAt: "entry" });
    const { reason, frames } = await act(lab, "continue");
    assert.deepEqual([reason, frames], ["between_calls", []]);
  });

  it("says that a step over schedule has ended in another env", async () => {
    const files = await filesWith("lab4", ...planted.YIELDING);
    const lab = await open("lab4", files, "&test=mine&stopAt=entry");
    await lab.send("PUT", "/breakpoints", { breakpoints: ["sys_yield"] });
    const before = await act(lab, "continue");
    await lab.send("PUT", "/breakpoints", { breakpoints: [] });
    const { reason, env, previousEnv, frames } = await repeat(lab, "next");
    assert.deepEqual([reason, previousEnv, frames[0].program], ["switched", before.env, "mine"]);
    assert.notEqual(env, before.env);
  });

  it("finds a stale TLB entry that is gone by the end of the run", async () => {
    const files = await filesWith("lab4", ...planted.STALE_FOR_A_WHILE);
    const lab = await open("lab4", files, "&test=mine");
    await lab.untilState("halted");
    const { findings } = await lab.get("/check");
    assert.deepEqual(findings.map((it: Json) => [it.rule, it.culprit.function]), [[
      "tlb",
      "page_remove",
    ]]);
    const sound = await open("lab4", await filesWith("lab4"), "&test=lab4_fork");
    await sound.untilState("halted");
    assert.deepEqual(await sound.get("/check"), {
      checked: true,
      sinceBoot: true,
      findings: [],
      off: [],
    });
  });

  it("opens a race of lab 6 at its tick, and goes to each of its steps", async () => {
    const lab = await open("lab6", await filesWith("lab6", planted.RACY_CLOSE));
    const steps = [{ op: "race_close" }];
    const stop = await act(lab, "failing-call", { steps, function: "pipe_close", wait: 60 });
    assert.match(stop.frames.map((it: Json) => it.function).join(), /pipe_close/);
    const { race } = await lab.get("/debug/race");
    assert.equal(stop.instructions, race.schedule.ticks[0] - 1);
    for (const { instructions: to, env, frames } of race.steps) {
      const there = await lab.post("/races/replay", { ...race.schedule, to });
      assert.equal(there.env, env);
      assert.match(there.frames.map((it: Json) => it.function).join(), RegExp(frames[0].function));
    }
    assert.equal((await repeat(lab, "finish")).reason, "end_of_call");
  });

  it("stops in the function at fault in a tree exam, and in the file server", async () => {
    const twice = ["lib/print.c", "conversions++", "conversions += 2"];
    const exam = await failing("scanf", [twice], { op: "vscanfmt", format: "%c", input: "x" });
    assert.equal((await repeat(exam.lab, "step")).reason, "end_of_call");
    const slip = ["fs/fs.c", "entry->f_dir = dir;", ""];
    const lookup = await failing("lab5", [slip], { op: "dir_lookup", name: "note" });
    assert.equal(lookup.stop.frames[0].program, "serv");
    const { reason, failed, frames } = await repeat(lookup.lab, "next");
    assert.deepEqual([reason, failed, frames[0].function], [
      "end_of_call",
      undefined,
      "dir_lookup",
    ]);
  });
});
