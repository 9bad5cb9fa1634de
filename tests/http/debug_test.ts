import { PageTableView } from "../../src/api/mod.ts";
import { kernelWith } from "../exercises/trees.ts";
import { lineInTree, WORKERS } from "../mos/kernels.ts";
import { sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { spinningKernel } from "../support/busy_guests.ts";
import { assertError, bodyOf, type Json, Lab, request, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const act = (lab: Lab, action: string, more = {}) => lab.post("/debug", { action, ...more });
const breakAt = async (lab: Lab, ...breakpoints: string[]) =>
  bodyOf(await lab.send("PUT", "/breakpoints", { breakpoints })).breakpoints;
const local = ({ frames }: Json, name: string) =>
  frames[0].variables.find((it: Json) => it.name === name)?.value;

describe("debugging over HTTP", () => {
  const server = sharedServer();

  it("stops in a typed command, steps both ways, and hands the machine back", async () => {
    const lab = await Lab.create(server);
    await using events = await lab.socket("/events");
    assertError(await lab.send("GET", "/debug"), 404, "not_debugging");
    const [found, missing] = await breakAt(lab, "buddy_alloc", "nowhere.c:1");
    assert.deepEqual([found.locations[0].function, missing.locations], ["buddy_alloc", []]);
    assert.equal((await act(lab, "continue", { wait: 0 })).reason, "running");
    const waiting = act(lab, "continue");
    await until(async () => (await lab.get()).stop === undefined);
    await lab.post("/console", "alloc 5000\n");
    const stop = await waiting;
    assert.deepEqual([stop.reason, local(stop, "size")], ["breakpoint", "5000"]);
    const { stop: counter } = await lab.get();
    await events.untilMessage(({ session }) => session.stop === counter);
    assertError(await lab.send("POST", "/alloc", "1"), 409, "debugger_attached");
    assert.notEqual((await act(lab, "next")).frames[0].line, stop.frames[0].line);
    assert.equal((await act(lab, "reverse-next")).frames[0].line, stop.frames[0].line);
    const link = new Lab(server, (await lab.get()).viewId);
    assert.equal((await link.get("/debug/value?expression=size")).value, "5000");
    assertError(await link.send("POST", "/debug", { action: "next" }), 403, "read_only");
    await lab.send("DELETE", "/debug");
    await lab.untilPrinted("0x03ffe000");
    assert.equal(await lab.alloc(8192), "0x03ffc000");
  });

  it("leaves the machine alone when a request is refused, and gives way to a boot", async () => {
    const lab = await Lab.create(server);
    assertError(
      await lab.send("PUT", "/breakpoints", { breakpoints: ["a b"] }),
      400,
      "bad_breakpoint",
    );
    assertError(await lab.send("POST", "/debug", "action=jump"), 400, "bad_parameter", /finish/);
    const unknown = await lab.send("POST", "/debug", "action=last-write&expression=nothing");
    assert.deepEqual([unknown.status, (await lab.get()).debugging], [400, false]);
    await act(lab, "pause");
    assert.equal((await lab.post("/reset")).debugging, false);
  });

  describe("with other kernels", needs("gcc"), () => {
    it("goes into a report's failing call, and keeps the present through a crash", async () => {
      const [data, place] = [scratchFolder(), { url: "" }];
      await using before = await startServer({ data });
      place.url = before.url;
      const source = sourceOf(COMMON_MISTAKES["merging any two neighbours"]);
      const lab = await Lab.create(place, { source });
      const { points } = bodyOf(await request("POST", `${before.url}/api/grade?session=${lab.id}`));
      const { steps, function: name } = points.find((it: Json) => it.failure).failure;
      const stop = await act(lab, "failing-call", { steps, function: name });
      assert.deepEqual([stop.frames[0].function, stop.frames[0].file], ["buddy_free", "mine.c"]);
      assert.deepEqual([stop.inPast, local(stop, "npp")], [true, "1"]);
      const written = await act(lab, "last-write", { expression: "buddy_free_list[0].lh_first" });
      assert.deepEqual([written.reason, written.frames[0].function], ["written", "buddy_alloc"]);
      await lab.send("DELETE", "/debug");
      const { held, timeline } = await lab.get();
      assert.deepEqual([held, timeline.length], [true, steps.length]);
      await act(lab, "failing-call", { steps, function: name });
      await lab.post("/console", "\n");
      await before.kill();
      await using after = await startServer({ data });
      place.url = after.url;
      assert.deepEqual((await lab.get("/view")).violations.map((it: Json) => it.rule), [
        "wrong_merge",
      ]);
    });

    it("shows a panic, and goes back from it into the kernel's structures", async () => {
      const lab = await Lab.create(server, { kernel: await kernelWith(WORKERS) });
      const { panic } = await until(async () => (await lab.get()).panic && lab.get());
      assert.match(panic.text, /^panic at /);
      assert.equal(panic.frames[0].function, "schedule");
      await breakAt(lab, "sys_ipc_try_send");
      assert.equal((await act(lab, "reverse-continue")).frames[0].function, "sys_ipc_try_send");
      const { envs } = await lab.get("/os");
      assert.deepEqual(envs.map((it: Json) => it.current), [false, true]);
      const table = PageTableView.strict().parse(await lab.get(`/os/page-table?env=${envs[0].id}`));
      const [{ va, physical }] = table.mappings;
      assert.equal(
        (await lab.get(`/os/translate?env=${envs[0].id}&address=${va}`)).physical,
        physical,
      );
      const { checked, findings } = await lab.get("/check");
      assert.deepEqual([checked, findings], [true, []]);
    });

    it("names the line that broke an invariant", async () => {
      const bug = ["kern/pmap.c", "\tpage_decref(page);\n}", "}"];
      const lab = await Lab.create(
        server,
        { kernel: await kernelWith(WORKERS, bug) },
        "?stopAt=entry",
      );
      await lab.post("/console", "\n");
      await until(async () => (await lab.get()).panic);
      const [{ rule, culprit }] = (await lab.get("/check")).findings;
      assert.deepEqual([rule, culprit?.line], ["page_ref", lineInTree(bug[0], "*entry = 0;", bug)]);
    });

    it("says who spins, and not of a prompt that waits", async () => {
      const lab = await Lab.create(server, { kernel: await spinningKernel() });
      await using events = await lab.socket("/events");
      const { session } = await events.untilMessage(({ session }) => session.spinning);
      assert.equal(session.spinning.frames[0].function, "main");
      await lab.send("DELETE", "");
      assert.equal((await (await Lab.create(server)).get()).spinning, undefined);
    });
  });
});
