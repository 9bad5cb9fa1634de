// Programs as they were written against the last release. Do not bring them up to date: a change
// that needs an edit here breaks somebody's program. They are type-checked with the source.
import * as moslab from "moslab";
import * as api from "../../src/api/mod.ts";
import * as buddy from "../../src/buddy/mod.ts";
import * as course from "../../src/course/mod.ts";
import * as debug from "../../src/debug/mod.ts";
import * as common from "../../src/exercises/common/mod.ts";
import * as labs from "../../src/exercises/labs/mod.ts";
import * as exercises from "../../src/exercises/mod.ts";
import * as grader from "../../src/grader/mod.ts";
import { startServer } from "../../src/http/mod.ts";
import type * as judge from "../../src/judge/mod.ts";
import * as emulator from "../../src/machine/mod.ts";
import { Sessions } from "../../src/sessions/mod.ts";
import * as storage from "../../src/storage/mod.ts";
import * as toolchain from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const { Machine, parseElf, Snapshot } = emulator;
const encode = (text: string) => new TextEncoder().encode(text);
const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
const image = await toolchain.builtinKernel();
const elf = parseElf(image);
const BUDGET = 200_000_000;
const LIMITS = {
  workers: 1,
  maxSessions: 2,
  expireAfterMs: 1e9,
  unloadAfterMs: 1e9,
  guestCpuMs: 1e9,
  machineMemoryBytes: 2 ** 30,
};

function bootedBuddy() {
  const machine = Machine.boot(elf);
  const session = new buddy.BuddySession(machine, elf);
  for (let runs = 0; session.status !== "ready"; runs++) {
    assert.ok(runs < 100, "It never got ready.");
    session.run(BUDGET);
  }
  return { machine, session };
}

describe("a released program that uses the machine", () => {
  it("boots, calls, takes a snapshot and disassembles", () => {
    const machine = Machine.boot(elf, { engine: emulator.ENGINES[0] });
    machine.run(BUDGET);
    assert.match(decode(machine.takeOutput()), /buddy_init succeed!/);
    const twin = Machine.from(Snapshot.fromBytes(machine.snapshot().toBytes()));
    assert.deepEqual(twin.registers(), machine.registers());
    const { address } = elf.symbol("strlen")!;
    twin.writeVirtual(0x83000000, encode("four\0"));
    assert.partialDeepStrictEqual(twin.call(address, [0x83000000]), { value: 4 });
    assert.equal(emulator.disassemble(0x03e00008, address, elf).replace(/\s+/, " "), "jr ra");
    assert.equal(elf.locate(address).symbol, "strlen");
    assert.ok(emulator.isElf(image));
  });

  it("explains a call that faults, in the words of a wreck", () => {
    const { machine } = bootedBuddy();
    const result = machine.call(elf.symbol("strlen")!.address, [4]);
    assert.ok(result.outcome === "fault");
    assert.match(emulator.explainFault(result.fault, elf).message, /strlen/);
    const wreck: moslab.Wreck = moslab.wreckOfHostCall(result);
    assert.equal(wreck.returnAddress, result.fault.returnAddress);
    const found = moslab.explainWreck(wreck, elf, machine.ram, { called: "strlen" });
    assert.partialDeepStrictEqual(found, { rule: "fault", function: "strlen" });
    const place = moslab.describePlace({ symbol: "strlen" }, wreck.pc);
    assert.match(moslab.describeWreck(wreck, [], place, "").text.en, /TLBL.* in strlen$/);
    assert.equal(moslab.wreckOfGuest(machine, 0).outcome, "hung");

    // An author may also write a wreck by hand.
    const guest = new moslab.Guest(machine, elf);
    const { pc, returnAddress } = wreck;
    const hang = guest.explain({ outcome: "hung", pc, returnAddress, stack: [] });
    assert.match(hang.text.en, /keeps looping in strlen/);
    assert.throws(() => guest.call("strlen", [4]), (thrown) => thrown instanceof moslab.Breach);
  });

  it("allocates through a BuddySession, and reads MOS from outside", () => {
    const { machine, session } = bootedBuddy();
    const block: buddy.Allocation = session.alloc(buddy.parseSize("8192"));
    assert.equal(block.pages, buddy.pagesFor(8192));
    assert.equal(session.view().allocated.length, 1);
    assert.equal(session.free(buddy.parseAddress(block.address)).pages, 2);
    assert.equal(buddy.describeRequest({ op: "alloc", size: 1 }), "buddy_alloc(1)");
    const violation = buddy.toViolation("f()", buddy.finding("rule", [1], "went wrong", "错了"));
    assert.match(violation.message, /^f\(\) went wrong/);
    assert.equal(
      moslab.findPageLayout(machine.ram, elf)?.stride,
      moslab.Struct.of(elf, "Page")!.size,
    );
    assert.ok(api.OsView.safeParse(moslab.osView(machine, elf)).success);
  });

  it("debugs, by source and through the gdb stub", () => {
    const machine = Machine.boot(elf);
    const source = moslab.debugMos(machine, elf, { output() {} });
    source.setBreakpoints(["buddy_init"]);
    source.start({ action: "continue" });
    for (let runs = 0; source.running && runs < 100; runs++) source.run(BUDGET);
    const frames = debug.stackOf(new debug.Target(machine, elf)).map(debug.describeFrame);
    assert.match(JSON.stringify(frames), /buddy_init.*mips_init/);
    source.dispose();

    let sent = "";
    const stub = new debug.GdbStub(machine, {
      send: (bytes) => sent += decode(bytes),
      output() {},
    });
    stub.receive(encode("$?#3f"));
    assert.match(sent, /^\+\$[ST]05/);
    stub.dispose();
  });
});

describe("a released program that keeps data", () => {
  it("opens sessions, and backs them up", async () => {
    const data = scratchFolder();
    const sessions = await Sessions.open({ ...LIMITS, data, builtinKernel: image });
    try {
      const kernel = { kind: "builtin", name: "kernel" } as const;
      const { session } = await sessions.create(() => Promise.resolve({ kernel }));
      const { address } = await session.run("alloc", [4096]);
      assert.equal((await session.run("free", [Number(address)])).merged, true);
    } finally {
      await sessions.close();
    }
    const copy = `${scratchFolder()}/copy`;
    await storage.backUp(data, copy);
    using database = storage.openDatabase(storage.databaseIn(copy));
    const count = () => database.prepare("SELECT count(*) AS n FROM sessions").get()!.n;
    assert.equal(storage.transaction(database, count), 1);
    assert.match(storage.damaged("a page is missing").message, /damaged: a page is missing\./);
  });

  it("reads a roster and writes a spreadsheet", async () => {
    const [row] = await course.readRosterFile(encode("id,name\n1001,Student A\n"));
    assert.partialDeepStrictEqual(row, { id: "1001", name: "Student A" });
    assert.equal(course.spreadsheet([["a,b", 1]]).trim(), '"a,b",1');
  });

  it("starts a server", async () => {
    const place = { host: "127.0.0.1", port: 0, publicUrls: [], data: scratchFolder() };
    const server = await startServer({ ...LIMITS, ...place, noToken: false, gradeQueue: 1 });
    try {
      const answer = await fetch(`${server.url}/api/sessions`, { method: "POST" });
      assert.match((await answer.json()).id, /^\w+/);
    } finally {
      await server.stop();
    }
  });
});

describe("a released program that builds and grades", needs("gcc"), () => {
  let detected: Promise<toolchain.Toolchain>;
  const tools = () => detected ??= toolchain.Toolchain.detect();

  it("grades a submission, and writes its row", async () => {
    const pool = new grader.Grader({ toolchain: await tools(), workers: 1, maxQueue: 1 });
    try {
      const report = await pool.grade(await toolchain.readSubmission("kernel", image));
      assert.equal(report.score, grader.TOTAL_SCORE);
      assert.equal(report.points.length, grader.POINTS.length);
      const row = grader.reportCells(report);
      assert.equal(row.length, grader.REPORT_COLUMNS.length);
      assert.match(grader.csvLine(row), /^\w+,100,100,/);
    } finally {
      pool.close();
    }
  });

  it("tells our exercises apart by the kind of their recipe", () => {
    const kinds = ["buddy", "lab2"].map((id) => exercises.findExercise(id).build.kind);
    assert.deepEqual(kinds, ["functions", "tree"]);
  });

  it("reads a recipe by its kind, and builds one that it wrote itself", async () => {
    const partsOf = (recipe: judge.Recipe) =>
      recipe.kind === "tree" ? recipe.driver : recipe.defines;
    assert.ok(partsOf(exercises.findExercise("buddy").build).includes("buddy_alloc"));
    const { build } = exercises.findExercise("lab2");
    assert.deepEqual(partsOf(build).map((path) => path.split("/").at(-1)), ["driver.S", "list.c"]);

    assert.ok(build.kind === "tree");
    const added = `${scratchFolder()}/added.c`;
    Deno.writeTextFileSync(added, "int added_by_us = 1;\n");
    const driver = [...build.driver, added];
    const own: judge.Recipe = { kind: "tree", lab: 2, base: build.base, driver };
    const changed: moslab.Recipe = { ...build, driver };
    for (const recipe of [own, changed]) {
      assert.ok(parseElf(await (await tools()).builtIn(recipe)).symbol("added_by_us"));
    }
  });

  it("keeps the model of a lab 2 exam", async () => {
    const exam = exercises.findExercise("page-filter");
    const kernel = parseElf(await (await tools()).builtIn(exam.build));
    const bench = new moslab.Bench(exam, Machine.boot(kernel), kernel);
    for (let runs = 0; !bench.held && runs < 100; runs++) bench.runToInit(BUDGET);
    assert.ok(bench.referee instanceof common.Spaces);
    assert.ok(bench.referee.directory(common.SPACES[0]) >= moslab.KSEG0);
  });

  it("defines a lab of its own, with the kernel's image and the tracer", async () => {
    const traced: boolean[] = [];
    const operation = (run: (kernel: labs.Kernel) => moslab.Outcome["result"]) =>
      labs.labOperation({
        function: "env_create",
        summary: labs.text("Makes an env.", "创建进程。"),
        fields: {},
        describe: () => "env_create()",
        run: (_, kernel) => run(kernel),
      });
    const operations = {
      create: operation((kernel) => {
        labs.boot(kernel, "env_init");
        const { address, size, elf } = labs.programOf(kernel);
        assert.deepEqual([size, kernel.image.program?.size], [elf.bytes.length, size]);
        const rest = kernel.image.findInProgram("moslab_rest")!;
        assert.equal(kernel.image.locate(rest).symbol, "moslab_rest");
        assert.equal(kernel.image.locate(kernel.image.address("env_run")).symbol, "env_run");
        assert.ok(labs.CONTRACTS.env_create);
        const env = kernel.envAt(labs.judge(kernel, "env_create", [address, size, 3]).value >>> 0);
        assert.equal(env?.status, moslab.ENV_RUNNABLE);
        return {};
      }),
      fail: operation((kernel) => {
        traced.push(kernel.tracer !== undefined);
        const end = labs.setUp(kernel, "mips_detect_memory", [64 << 20]);
        const flaw: labs.Flaw = labs.flaw("own_rule", "broke our rule", "违反了规则");
        assert.equal(flaw.minor, undefined);
        labs.hold("env_create", () => [flaw], end);
        return {};
      }),
    };
    const lab = labs.defineLab(3, labs.text("Ours", "自己的"), operations, [
      ["passes", 60, [{ op: "create" }]],
      ["fails", 40, [{ op: "fail" }]],
    ]);
    const report = grader.gradeKernel(await (await tools()).builtIn(lab.build), { exercise: lab });
    assert.equal(report.score, 60, JSON.stringify(report.points));
    assert.match(JSON.stringify(report.points[1]), /broke our rule/);
    assert.deepEqual([...new Set(traced)], [false, true]);
  });
});
