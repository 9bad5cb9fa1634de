import type { CheckResult } from "../../src/api/mod.ts";
import { Recorder } from "../../src/debug/mod.ts";
import { type Elf, Machine, parseElf } from "../../src/machine/mod.ts";
import { checkKernel, debugMos, KernelWatch, Pages } from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { repeatWhile } from "../support/repeat.ts";
import { needs } from "../support/tools.ts";
import { act, bootTree, drain, lineInTree, MAPPING, WORKERS } from "./kernels.ts";

type Findings = CheckResult["findings"];

const [PMAP, ENV, SYSCALLS] = ["kern/pmap.c", "kern/env.c", "kern/syscall_all.c"];
const UNMAP = "page_remove(owner->env_pgdir, owner->env_asid, va);";
const NO_DECREF = [PMAP, "\tpage_decref(page);\n}", "}"];
const NO_INVALIDATION = [PMAP, "*entry = 0;\n\ttlb_invalidate(asid, va);", "*entry = 0;"];
const NO_INCREMENT = [PMAP, "\tpage->pp_ref++;\n", ""];
/** No mistake: the course's order, in which a count that is one too high is right for a moment. */
const COUNTED_LAST = [[
  PMAP,
  "\tpage->pp_ref++;\n\tif (*entry & PTE_V)\n\t\tpage_decref(pa2page(*entry));\n\t*entry = page2pa(page) | perm | PTE_PRESENT;",
  "Pte old = *entry;\n*entry = page2pa(page) | perm | PTE_PRESENT;\npage->pp_ref++;\nif (old & PTE_V) page_decref(pa2page(old));",
]];

/** What is planted, and the rule, function and line that the first finding must name. */
const BUGS: [string, string[][], string, string, string, string][] = [
  [
    "a count that is raised before a right mapping",
    [
      [SYSCALLS, "int error = page_insert(", "page->pp_ref = 1;\nint error = page_insert("],
      ...COUNTED_LAST,
    ],
    "page_ref",
    "sys_mem_alloc",
    SYSCALLS,
    "pp_ref = 1",
  ],
  [
    "a mapping that is not counted",
    [NO_INCREMENT],
    "page_ref",
    "page_insert",
    PMAP,
    "*entry = page2pa(page)",
  ],
  ["an unmapping that is not counted", [NO_DECREF], "page_ref", "page_remove", PMAP, "*entry = 0;"],
  [
    "a count that is raised twice",
    [[SYSCALLS, "if (error)\n\t\tpage_free(page);", "page->pp_ref += 1;"]],
    "page_ref",
    "sys_mem_alloc",
    SYSCALLS,
    "pp_ref += 1",
  ],
  [
    "a page that is never given back",
    [[PMAP, "if (page->pp_ref == 0)\n\t\tpage_free(page);", ""]],
    "page_leak",
    "page_decref",
    PMAP,
    "page->pp_ref--",
  ],
  [
    "a page that is freed twice",
    [[
      SYSCALLS,
      UNMAP,
      `struct Page *gone = page_lookup(owner->env_pgdir, va, NULL);\n${UNMAP}\nif (gone->pp_ref == 0) page_free(gone);`,
    ]],
    "free_list",
    "page_free",
    PMAP,
    "\tLIST_INSERT_HEAD(&page_free_list, page, pp_link);\n\t/* End",
  ],
  [
    "a removal that forgets the back link",
    [[
      PMAP,
      "LIST_REMOVE(page, pp_link);",
      "LIST_FIRST(&page_free_list) = LIST_NEXT(page, pp_link);",
    ]],
    "free_list",
    "page_alloc",
    PMAP,
    "= LIST_NEXT(page",
  ],
  [
    "a mapped page that is freed",
    [[
      SYSCALLS,
      "if (error)\n\t\tpage_free(page);",
      "LIST_INSERT_HEAD(&page_free_list, page, pp_link);",
    ]],
    "free_page_in_use",
    "sys_mem_alloc",
    SYSCALLS,
    "LIST_INSERT_HEAD",
  ],
  [
    "an unmapping that the TLB is not told of",
    [NO_INVALIDATION],
    "tlb",
    "page_remove",
    PMAP,
    "*entry = 0;",
  ],
  [
    "a change of permission that the TLB is not told of",
    [[PMAP, "\ttlb_invalidate(asid, va);\n\treturn 0;", "\treturn 0;"]],
    "tlb",
    "page_insert",
    PMAP,
    "*entry = page2pa(page)",
  ],
  [
    "an ASID that is given out twice",
    [[ENV, "asid_bitmap[next / 32] |= ASID_BIT(next);", ""]],
    "asid",
    "asid_alloc",
    ENV,
    "*asid = next;",
  ],
  [
    "a woken env that is not queued",
    [[SYSCALLS, "env_set_status(receiver, ENV_RUNNABLE);", "receiver->env_status = ENV_RUNNABLE;"]],
    "env_not_queued",
    "sys_ipc_try_send",
    SYSCALLS,
    "receiver->env_status =",
  ],
  [
    "a blocked env that stays queued",
    [[
      SYSCALLS,
      "env_set_status(curenv, ENV_NOT_RUNNABLE);",
      "curenv->env_status = ENV_NOT_RUNNABLE;",
    ]],
    "run_queue",
    "sys_ipc_recv",
    SYSCALLS,
    "curenv->env_status =",
  ],
  [
    "a freed env that is not listed",
    [[ENV, "ENV_FREE);\n\tLIST_INSERT_HEAD(&env_free_list, env, env_link);", "ENV_FREE);"]],
    "env_leak",
    "env_set_status",
    ENV,
    "env->env_status = status;",
  ],
];

function watch({ machine, elf }: { machine: Machine; elf: Elf }) {
  const seen = { findings: [] as Findings, off: [] as CheckResult["off"], printed: "" };
  using watch = new KernelWatch(machine, elf, {
    output: (bytes) => seen.printed += new TextDecoder().decode(bytes),
    found: (finding) => seen.findings.push(finding),
    off: (off) => seen.off.push(off),
  });
  while (machine.instructions < 150e6 && !/halted|crashed|idle/.test(watch.run(1e6).reason));
  return seen;
}

function assertBlames(finding: Findings[number], rule: string, name: string, line: number) {
  assert.deepEqual([finding?.rule, finding?.culprit?.function, finding?.culprit?.line], [
    rule,
    name,
    line,
  ], finding?.message.en);
  for (const text of Object.values(finding.message)) {
    assert.match(text, new RegExp(`${name} \\(\\S+\\.c:${line}\\)`));
  }
}

describe("the kernel check", needs("gcc"), () => {
  it("is silent on a right kernel, which runs exactly as it does unwatched", async () => {
    for (const recipe of [WORKERS, MAPPING]) {
      using kernel = await bootTree(recipe);
      using plain = Machine.boot(kernel.elf);
      assert.equal(plain.run(1e9).reason, "halted");
      assert.deepEqual(watch(kernel), {
        findings: [],
        off: [],
        printed: new TextDecoder().decode(plain.takeOutput()),
      });
      assert.deepEqual(kernel.machine.registers(), plain.registers());
    }
  });

  for (const [bug, edits, rule, name, file, part] of BUGS) {
    it(`names the line of ${bug}`, async () => {
      using kernel = await bootTree(WORKERS, ...edits);
      assertBlames(watch(kernel).findings[0], rule, name, lineInTree(file, part, ...edits));
    });
  }

  it("tells of a breach although the kernel gets stuck soon after it", async () => {
    const stuck = [
      SYSCALLS,
      "struct Env *receiver;",
      "for (volatile u_int turns = 0;; turns++);\nstruct Env *receiver;",
    ];
    using kernel = await bootTree(WORKERS, NO_DECREF, stuck);
    assertBlames(
      watch(kernel).findings[0],
      "page_ref",
      "page_remove",
      lineInTree(PMAP, "*entry = 0;"),
    );
  });

  it("checks each call of a kernel that has no envs", async () => {
    using kernel = await bootTree(MAPPING, NO_DECREF);
    assertBlames(
      watch(kernel).findings[0],
      "page_ref",
      "page_remove",
      lineInTree(PMAP, "*entry = 0;"),
    );
  });

  it("says what is off for a kernel that keeps pages of its own", async () => {
    const keepers = {
      "sys_mem_unmap takes pages": "struct Page *spare; page_alloc(&spare);",
      "in pinned": "if (!pinned) (pinned = page_lookup(owner->env_pgdir, va, NULL))->pp_ref++;",
    };
    for (const [reason, code] of Object.entries(keepers)) {
      using kernel = await bootTree(WORKERS, [SYSCALLS, UNMAP, code + UNMAP], [
        SYSCALLS,
        "void sys_putchar",
        "struct Page *pinned;\nvoid sys_putchar",
      ]);
      const { findings, off } = watch(kernel);
      assert.deepEqual([findings, off.map(({ checks }) => checks)], [[], [["page_leak"]]]);
      assert.ok(off[0].reason.en.includes(reason), off[0].reason.en);
    }
  });

  it("follows a struct Env and a struct Page that were rearranged", async () => {
    const edits = [
      ["include/env.h", "struct Env {", "struct Env {\n\tchar env_name[100];"],
      ["include/pmap.h", "struct Page {", "struct Page {\n\tchar pp_note[6];"],
      NO_INVALIDATION,
    ];
    using kernel = await bootTree(WORKERS, ...edits);
    const { findings, off } = watch(kernel);
    assert.deepEqual([findings.length, off], [1, []]);
    assertBlames(findings[0], "tlb", "page_remove", lineInTree(PMAP, "*entry = 0;"));
  });

  it("tells on standard error, under both commands", async () => {
    using kernel = await bootTree(WORKERS, NO_DECREF);
    const path = `${scratchFolder()}/mos`;
    Deno.writeFileSync(path, kernel.elf.bytes);
    const moslab = async (...args: string[]) => {
      const main = new URL("../../main.ts", import.meta.url).pathname;
      const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
        args: ["run", "-A", main, ...args],
        stdin: "null",
      }).output();
      return [code, new TextDecoder().decode(stdout), new TextDecoder().decode(stderr)] as const;
    };
    for (const args of [["run", path, "--check"], ["qemu", "--check", "-kernel", path]]) {
      const [code, stdout, stderr] = await moslab(...args);
      assert.equal(code, 0);
      assert.match(stdout, /^total 14/m);
      assert.match(
        stderr,
        /^moslab: check: The page 0x\w{8} has pp_ref \d.* page_remove \(kern\/pmap.c:\d+\).*\n$/,
      );
    }
    assert.match((await moslab("run", path, "--check", "--gdb", "0"))[2], /one of them at a time/);
  });
});

describe("a check of the present", needs("gcc"), () => {
  it("finds nothing at any moment of a right kernel, and leaves it alone", async () => {
    using kernel = await bootTree(WORKERS);
    const { machine, elf } = kernel;
    let checked = 0;
    for (let runs = 0; machine.run(700_001).reason !== "halted"; runs++) {
      assert.ok(runs < 1000, "It never halted.");
      const before = machine.registers();
      const result = drain(checkKernel(machine, elf));
      assert.deepEqual([result.findings, result.off, machine.registers()], [[], [], before]);
      checked += Number(result.checked);
    }
    assert.ok(checked > 15);
  });

  it("blames a line if it is given the past, even after a halt", async () => {
    using kernel = await bootTree(WORKERS, NO_DECREF);
    const { machine, elf } = kernel;
    using recorder = new Recorder(machine);
    machine.run(12e6);
    const [{ rule, culprit }] = drain(checkKernel(machine, elf)).findings;
    assert.deepEqual([rule, culprit], ["page_ref", undefined]);
    repeatWhile(() => machine.run(1e6).reason !== "halted", 1000);
    const [finding] = drain(checkKernel(machine, elf, recorder.scenes())).findings;
    assertBlames(finding, "page_ref", "page_remove", lineInTree(PMAP, "*entry = 0;"));
  });

  it("blames a line at a debugger's stop", async () => {
    using kernel = await bootTree(WORKERS, NO_DECREF);
    const { machine, elf } = kernel;
    using debug = debugMos(machine, elf, { output: () => {} });
    debug.setBreakpoints(["sys_ipc_try_send"]);
    act(debug, "continue");
    const [finding] = drain(checkKernel(machine, elf, debug.scenes())).findings;
    assertBlames(finding, "page_ref", "page_remove", lineInTree(PMAP, "*entry = 0;"));
  });

  it("blames no line for what the host did", async () => {
    using kernel = await bootTree(WORKERS);
    const { machine, elf } = kernel;
    using recorder = new Recorder(machine);
    machine.run(5e6);
    Pages.of(machine.ram, elf)!.setRef(0x2000, 1);
    machine.run(1e6);
    const { findings } = drain(checkKernel(machine, elf, recorder.scenes()));
    assert.deepEqual(findings.map(({ rule, culprit }) => [rule, culprit]), [[
      "free_page_in_use",
      undefined,
    ]]);
  });

  it("says what is off for a kernel without DWARF, or without symbols", async () => {
    using kernel = await bootTree(WORKERS, [
      "include/env.h",
      "struct Env {",
      "struct Env {\nint more;",
    ]);
    kernel.machine.run(5e6);
    const checkStripped = async (flag: string) => {
      const path = `${scratchFolder()}/mos`;
      Deno.writeFileSync(path, kernel.elf.bytes);
      await new Deno.Command("mipsel-linux-gnu-strip", { args: [flag, path] }).output();
      const { checked, findings, off } = drain(
        checkKernel(kernel.machine, parseElf(Deno.readFileSync(path))),
      );
      return [
        checked,
        findings,
        off.map(({ checks }) => checks.length),
        off[0].reason.en.match(/because (.*):/)![1],
      ];
    };
    assert.deepEqual(await checkStripped("--strip-debug"), [
      true,
      [],
      [8],
      "its envs are not MOS's, or it was built without -g",
    ]);
    assert.deepEqual(await checkStripped("--strip-all"), [
      false,
      [],
      [10],
      "it has no symbol pages",
    ]);
  });
});
