import { type RaceOptions, searchRaces } from "../../src/mos/mod.ts";
import type { Edit } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { bootFolder, drain, lineInTree, LOST_UPDATE, testFolder } from "./kernels.ts";

const PIPE = "user/lib/pipe.c";
/** The child asks about a pipe while its parent uses it. Nothing ever closes it. */
const ASKS_MEANWHILE = `int p[2]; char got[8];
  pipe(p);
  int child = fork();
  if (child == 0) {
    ipc_recv(0, 0, 0);
    for (int i = 0; i < 3; i++, syscall_yield()) user_assert(!pipe_is_closed(p[0]));
    readn(p[0], got, 4);
    user_assert(got[0] == 'a' && got[3] == 'd');
    ipc_recv(0, 0, 0);
  }
  ipc_send(child, 0, 0, 0);
  dup(p[1], 9);
  close(p[1]);
  for (int i = 0; i < 5; i++) syscall_yield();
  write(9, "abcd", 4);
  ipc_recv(0, 0, 0);`;

async function search(files: Edit[], options?: RaceOptions) {
  using kernel = await bootFolder("mine", ...files);
  const { machine, elf } = kernel;
  const result = drain(searchRaces(machine, elf, options));
  assert.equal(machine.instructions, 0);
  machine.forceTicks(result.race?.schedule.ticks ?? []);
  while (machine.instructions < 50e6 && machine.run(1e6).reason !== "halted");
  return { ...result, replayed: new TextDecoder().decode(machine.takeOutput()) };
}

const LOST = `${LOST_UPDATE}\nuser_assert(*count == 2);`;

describe("the search for races", needs("gcc"), () => {
  it("finds a lost update, tells it in two lanes, and gives a schedule that replays", async () => {
    const { race, replayed } = await search(testFolder(LOST));
    assert.deepEqual([race!.frames[0].file, race!.frames[0].line], ["tests/mine/mine.c", 7]);
    const steps = race!.steps.filter(({ frames }) => frames[0].line === 7);
    assert.deepEqual(steps.map(({ lane, text }) => `${lane} ${text.en}`), [
      "stopped reads 0 from 0x10000000",
      "stopped is stopped by a clock tick",
      "other reads 0 from 0x10000000",
      "other writes 1 to 0x10000000",
      "stopped writes 1 to 0x10000000",
    ]);
    assert.match(race!.message.en, /^A clock tick stops env .*mine.c:7\).*\*count == 2/);
    assert.match(race!.message.zh, /^一次时钟中断打断了 env .*mine.c:7\).*\*count == 2/);
    assert.match(replayed, /panic at .*\*count == 2/);
  });

  it("uses up an env's time slices, and lets the kernel choose who runs", async () => {
    const edit = ["kern/env.c", /env_pri = priority/, "env_pri = 3"];
    const { race, replayed } = await search([...testFolder(LOST), edit]);
    assert.equal(race!.schedule.ticks.length, 3);
    assert.match(replayed, /panic at .*\*count == 2/);
  });

  it("forces no tick where the timer is masked", async () => {
    const edit = ["kern/env.c", " | STATUS_IM7", ""];
    const { race, coverage } = await search([...testFolder(LOST), edit]);
    assert.deepEqual([race, coverage.points], [undefined, 0]);
  });

  it("finds a wait that never ends, and words that are new", async () => {
    const hung = await search(testFolder(`${LOST_UPDATE}\nwhile (*count != 2) syscall_yield();`));
    assert.match(hung.race!.result.en, /^Nothing can go on\. .* keeps yielding, in main/);
    const said = await search(
      testFolder(`${LOST_UPDATE}\ndebugf(*count == 2 ? "fine\\n" : "lost\\n");`),
    );
    assert.match(said.race!.result.en, /shows "lost"/);
  });

  it("finds nothing in our pipes, and says how much it has covered", async () => {
    const { race, coverage, message } = await search(testFolder(ASKS_MEANWHILE));
    assert.equal(race?.message.en, undefined);
    const { points, tried, finished, places, placesTried } = coverage;
    assert.ok(points > 50);
    assert.deepEqual([tried, finished, placesTried], [points, points, places]);
    assert.match(message.en, RegExp(`at ${points} of ${points} points`));
  });

  it("stops at its limit", async () => {
    const { coverage } = await search(testFolder(ASKS_MEANWHILE), { instructions: 13e6 });
    assert.ok(coverage.tried > 0 && coverage.tried < coverage.points, JSON.stringify(coverage));
    assert.ok(coverage.instructions < 15e6);
  });

  it("finds a byte that comes after its position, at that line", async () => {
    const late =
      "u_int at = pipe->p_wpos++;\npipe->p_buf[at % PIPE_SIZE] = ((u_char *)buffer)[given++];";
    const edit = [PIPE, /pipe->p_buf\[pipe->p_wpos[^]*?p_wpos\+\+;/, late];
    const { race } = await search([...testFolder(ASKS_MEANWHILE), edit]);
    const { function: name, line } = race!.frames[0];
    assert.deepEqual([name, line], ["pipe_write", lineInTree(PIPE, "p_buf[at", edit)]);
  });

  const CLOSES_AND_ASKS = `int p[2]; pipe(p);
    int child = fork();
    if (child == 0) {
      close(p[1]);
      ipc_recv(0, 0, 0);
      for (int i = 0; i < 3; i++, syscall_yield()) user_assert(!pipe_is_closed(p[0]));
      return 0;
    }
    ipc_send(child, 0, 0, 0);
    close(dup(p[0], 9));
    wait(child);
    if (fork() != 0) user_assert(!pipe_is_closed(p[0]));
    else exit();
    for (int i = 0; i < 3; i++) syscall_yield();`;
  /** The function, its mistake, and the line at which the tick must fall. */
  const FALSE_CLOSES: [string, Edit, string][] = [
    ["pipe_close", [
      PIPE,
      "syscall_mem_unmap(0, fd);\n\tsyscall_mem_unmap(0, fd2data(fd));",
      "syscall_mem_unmap(0, fd2data(fd));\nsyscall_mem_unmap(0, fd);",
    ], "syscall_mem_unmap(0, fd);"],
    ["dup", [
      "user/lib/fd.c",
      "share_data(old, new) ?: share_page(old, new);",
      "share_page(old, new);\nshare_data(old, new);",
    ], "share_data(old, new)"],
    ["_pipe_is_closed", [PIPE, "if (env->env_runs == turn)", ""], "pageref(pipe)"],
  ];
  for (const [name, edit, line] of FALSE_CLOSES) {
    it(`finds where ${name} makes an open pipe look closed`, async () => {
      const { race } = await search([...testFolder(CLOSES_AND_ASKS), edit]);
      const frame = race!.frames.find((frame) => frame.function === name);
      assert.equal(frame?.line, lineInTree(edit[0] as string, line, edit), race!.message.en);
    });
  }

  it("does not search a test that fails anyway", async () => {
    const judge = () => ({ en: "Wrong.", zh: "错误。" });
    const { race, message } = await search(testFolder(LOST), { judge });
    assert.equal(race, undefined);
    assert.match(message.en, /fails even without a forced tick\. Wrong\./);
  });
});
