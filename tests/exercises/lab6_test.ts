import lab6 from "../../src/exercises/lab6/exercise.ts";
import { gradeKernel } from "../../src/grader/mod.ts";
import { Bench, parseSteps } from "../../src/judge/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { attachmentsOf } from "../../src/mos/mod.ts";
import { skeletonOf } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { describeLab, replay, wrong } from "./labs.ts";
import { kernelWith, toolchain } from "./trees.ts";

const PIPE = "user/lib/pipe.c";
const SPAWN = "user/lib/spawn.c";
const SH = "user/sh.c";

const TAKE =
  "((u_char *)buffer)[taken++] = pipe->p_buf[pipe->p_rpos % PIPE_SIZE];\n\t\tpipe->p_rpos++;";
const GIVE =
  "pipe->p_buf[pipe->p_wpos % PIPE_SIZE] = ((const u_char *)buffer)[given++];\n\t\t\tpipe->p_wpos++;";
const UNMAPS = "syscall_mem_unmap(0, fd);\n\tsyscall_mem_unmap(0, fd2data(fd));";
const RETRY = "if (env->env_runs == turn)";
const COUNTS = "int this_end = pageref(fd);\n\t\tint both_ends = pageref(pipe);";

describeLab(lab6, {
  right: {
    "has the reference's window in pipe_read, and stops writing as soon as the pipe is closed": [
      [
        PIPE,
        /while \(length > 0 &&[^;]*;/,
        "while (pipe->p_rpos == pipe->p_wpos) { if (_pipe_is_closed(fd, pipe)) return 0; syscall_yield(); }",
      ],
      [PIPE, "while (given < length)", "while (given < length && !_pipe_is_closed(fd, pipe))"],
    ],
    "keeps the ring in its own way, yields after each byte, and opens a file for both": [
      [PIPE, TAKE, TAKE.replace("p_rpos %", "p_rpos * 3 %")],
      [PIPE, GIVE, `${GIVE.replace("p_wpos %", "p_wpos * 3 %")} syscall_yield();`],
      [SH, "O_WRONLY | O_CREAT", "O_RDWR | O_CREAT"],
      [SH, "close(ends[0]);", "syscall_yield(); close(ends[0]);"],
      [SPAWN, "return error ?: child;", "syscall_yield(); return error ?: child;"],
    ],
  },
  wrong: {
    "> does not create": wrong([SH, " | O_CREAT", ""], "parsecmd", "create", 95),
    "> does not truncate": wrong([SH, " | O_TRUNC", ""], "parsecmd", "truncate", 95),
    "the left side keeps the read end": wrong(
      [SH, "close(ends[0]);", ""],
      "parsecmd",
      "spare_descriptor",
      92,
    ),
    "it goes on without the file": wrong(
      [SH, /fail\("cannot open %s: error[^;]*;/, "return;"],
      "parsecmd",
      "no_exit",
      89,
    ),
    "the ends are swapped": wrong(
      [
        SH,
        "if (*rightpipe == 0) {",
        "int end = ends[0]; ends[0] = ends[1]; ends[1] = end; if (*rightpipe == 0) {",
      ],
      "parsecmd",
      "descriptor",
      92,
    ),
    "a full buffer gives 0": wrong(
      [PIPE, "return taken;", "return taken == length ? 0 : taken;"],
      "pipe_read",
      "result",
      88,
    ),
    "a full buffer panics": wrong(
      [PIPE, "return taken;", 'if (taken == length) user_panic("not implemented"); return taken;'],
      "pipe_read",
      "panic",
      88,
    ),
    "it waits although it has bytes": wrong(
      [
        PIPE,
        "return taken;",
        "while (taken < length && !_pipe_is_closed(fd, pipe)) syscall_yield(); return taken;",
      ],
      "pipe_read",
      "waits",
      78,
    ),
    "it does not wait for a first byte": wrong(
      [PIPE, "while (length > 0 &&", "if (length > 0 &&"],
      "pipe_read",
      "no_wait",
      78,
    ),
    "the ring has the wrong size": wrong(
      [PIPE, "p_rpos < PIPE_SIZE", "p_rpos < PIPE_SIZE - 1"],
      "pipe_write",
      "waits",
      78,
    ),
    "it writes round a smaller ring": wrong(
      [PIPE, "p_wpos % PIPE_SIZE", "p_wpos % 16"],
      "pipe_write",
      "bytes",
      66,
    ),
    "it loses the count once closed": wrong(
      [PIPE, "break;", "return 0;"],
      "pipe_write",
      "result",
      88,
    ),
    "it adds a byte once closed": wrong(
      [PIPE, "break;", "pipe->p_wpos++; return given + 1;"],
      "pipe_write",
      "overrun",
      88,
    ),
    "it compares the counts wrongly": wrong(
      [PIPE, "this_end == both_ends", "this_end <= both_ends"],
      "_pipe_is_closed",
      "result",
      42,
    ),
    "it never counts again": wrong([PIPE, RETRY, ""], "_pipe_is_closed", "race", 94, {
      says: /stops env \S+ \(moslab\) in pageref .*_pipe_is_closed \(user\/lib\/pipe.c:25\)/,
    }),
    "it counts the pipe first, and never again": {
      edits: [[PIPE, RETRY, ""], [PIPE, COUNTS, COUNTS.split("\n").reverse().join("\n")]],
      blames: "_pipe_is_closed",
      rule: "race",
      score: 94,
    },
    "it unmaps the pipe first": wrong(
      [PIPE, UNMAPS, UNMAPS.split("\n").reverse().join("\n")],
      "pipe_close",
      "race",
      94,
      { says: /in pipe_close \(user\/lib\/pipe.c:\d+\).*said to be closed/ },
    ),
    "it maps the descriptor first": wrong(
      [
        "user/lib/fd.c",
        "share_data(old, new) ?: share_page(old, new)",
        "share_page(old, new) ?: share_data(old, new)",
      ],
      "dup",
      "race",
      94,
    ),
    "the read position moves before the byte": wrong(
      [
        PIPE,
        TAKE,
        "u_int at = pipe->p_rpos++;\n((u_char *)buffer)[taken++] = pipe->p_buf[at % PIPE_SIZE];",
      ],
      "pipe_read",
      "race",
      95,
      { says: /The reader gets \d+ as byte 0/ },
    ),
    "the write position moves before the byte": wrong(
      [
        PIPE,
        GIVE,
        "u_int at = pipe->p_wpos++;\npipe->p_buf[at % PIPE_SIZE] = ((const u_char *)buffer)[given++];",
      ],
      "pipe_write",
      "race",
      95,
    ),
    "it loads only the first segment": wrong(
      [
        SPAWN,
        "try(load_segment(file, &segment, child));",
        "return load_segment(file, &segment, child);",
      ],
      "spawn",
      "segment",
      86,
    ),
    "it keeps the file open": wrong([SPAWN, "\tclose(file);\n", ""], "spawn", "file_left", 82),
    "it keeps a child that it could not load": wrong(
      [SPAWN, "if (error && child > 0)", "if (0)"],
      "spawn",
      "env_left",
      96,
    ),
  },
});

describe("lab6", needs("gcc"), () => {
  it("gives its skeleton nothing", async () => {
    const build = await toolchain.build(await skeletonOf(6), lab6.build);
    assert.ok(build.ok);
    const { score, points } = gradeKernel(build.elf, { exercise: lab6 });
    assert.equal(score, 0);
    assert.deepEqual([...new Set(points.map(({ failure }) => failure?.rule))], ["not_written"]);
  });

  it("leaves the file server sound after each command line", async () => {
    const lines = ["echo hi | cat", "cat < words.txt | cat > new.txt", "echo hi | cat -a | cat -b"];
    const steps = [...lines, "cat < words.txt > new.txt"].map((line) => ({ op: "command", line }));
    const failing = ["user/lib/spawn.c", "int file = open(", "*(int *)0 = 0; int file = open("];
    assert.deepEqual(replay(lab6, await kernelWith(lab6.build, failing), steps), []);
  });

  it("boots to the shell, and takes steps after that", async () => {
    const elf = parseElf(await kernelWith(lab6.build));
    using machine = Machine.boot(elf, { disks: attachmentsOf(elf.bytes).disks });
    const bench = new Bench(lab6, machine, elf);
    machine.type(new TextEncoder().encode("echo one two | cat > new.txt\rcat < new.txt\r"));
    let printed = "";
    while (printed.split("$ ").length < 4) {
      assert.ok(machine.instructions < 1e9, printed);
      bench.run(1_000_000);
      printed += new TextDecoder().decode(machine.takeOutput());
    }
    assert.match(printed, /new.txt\s+one two\s+\$ $/);
    const steps = parseSteps(lab6, [{ op: "spawn" }, { op: "pipe_write" }, { op: "race_dup" }]);
    for (const step of steps) assert.deepEqual(bench.perform(step).violations ?? [], []);
  });
});
