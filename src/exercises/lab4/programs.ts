// The operations that go through user mode.
import {
  callInProgram,
  copyCheck,
  type Env,
  envNamed,
  field,
  finding,
  hex,
  hold,
  integerField,
  judgeCall,
  type Kernel,
  mapNewPage,
  notNow,
  type Outcome,
  outWord,
  PAGE_SIZE,
  PERMISSIONS,
  PTE_COW,
  PTE_D,
  PTE_V,
  resume,
  runEnv,
  runToRest,
  switchTo,
  syscallCount,
  text,
  treeOperation,
  USTACKTOP,
  UTEMP,
  wrongArguments,
  wrongResult,
} from "moslab";
import { by, spelled } from "./cast.ts";

const { va } = field;
/** What is passed to the driver's probe, which returns the sum. */
const FIVE = [0x101, 0x102, 0x103, 0x104, 0x105];

/** Makes `call` while system call 0 is the probe, and checks what that was given and gave back. */
function probed(kernel: Kernel, name: string, call: () => number): Outcome["result"] {
  const table = kernel.image.address("syscall_table");
  const real = kernel.word(table);
  const out = outWord(kernel);
  kernel.setWord(table, kernel.image.address("moslab_probe"));
  const end = { how: "returned", value: call(), judged: true } as const;
  kernel.setWord(table, real);
  const received = FIVE.map((_, index) => kernel.word(out + 4 * index));
  const sum = FIVE.reduce((total, value) => total + value);
  hold(name, () => [wrongArguments(received, FIVE), wrongResult(end, [], sum)], end);
  return { value: end.value };
}

function setHandler(kernel: Kernel, { index }: Env): void {
  kernel.envs.write(index, "env_user_tlb_mod_entry", kernel.image.address("cow_entry"));
}

function mappedAt(kernel: Kernel, { pgdir }: Env, va: number): number {
  const entry = va >= UTEMP && va < USTACKTOP ? kernel.entry(pgdir, va) : 0;
  if (entry & PTE_V) return entry;
  throw notNow(
    "unmapped",
    text(
      `The env has no page at ${hex(va)}. Map one first.`,
      `该进程在 ${hex(va)} 没有映射，请先映射一页。`,
    ),
  );
}

export const PROGRAM_OPERATIONS = {
  msyscall: treeOperation({
    function: "msyscall",
    summary: text("Makes a system call with five arguments", "发起带五个参数的系统调用"),
    fields: { by },
    describe: ({ by }) =>
      spelled(by, "msyscall", 0, ...FIVE.map((value) => `0x${value.toString(16)}`)),
    run({ by }, kernel) {
      runToRest(kernel, by, "msyscall");
      const call = (): number =>
        resume(kernel, "msyscall", [0, FIVE[0]], { at: "moslab_pass_five" }).value;
      return probed(kernel, "msyscall", call);
    },
  }),

  do_syscall: treeOperation({
    function: "do_syscall",
    summary: text("Serves a system call with five arguments", "处理带五个参数的系统调用"),
    fields: {
      number: field.oneOf(["0", "MAX_SYSNO", "-1"], text("The system call's number", "系统调用号")),
      by,
    },
    describe: ({ by, number }) => spelled(by, "do_syscall", `tf of call ${number}`),
    run({ by, number }, kernel) {
      const env = switchTo(kernel, by);
      const { frame } = kernel;
      const before = kernel.bytes(frame, kernel.image.struct("Trapframe").size);
      const sp = kernel.saved("regs[29]") - 64;
      if (!(kernel.entry(env.pgdir, sp) & PTE_V)) mapNewPage(kernel, sp, PTE_D, env);
      const word = number === "MAX_SYSNO" ? syscallCount(kernel) : Number(number);
      [word, ...FIVE.slice(0, 3)].forEach((value, index) =>
        kernel.setSaved(`regs[${4 + index}]`, value)
      );
      FIVE.slice(3).forEach((value, index) => kernel.setWord(sp + 16 + 4 * index, value));
      kernel.setSaved("regs[29]", sp);
      const call = (): number => {
        judgeCall(kernel, "do_syscall", [frame]);
        return kernel.saved("regs[2]") | 0;
      };
      const result = word === 0 ? probed(kernel, "do_syscall", call) : { value: call() };
      kernel.setBytes(frame, before);
      return result;
    },
  }),

  do_tlb_mod: treeOperation({
    function: "do_tlb_mod",
    summary: text(
      "Sends a write to a read-only page to the env's handler",
      "把页写入异常转交给进程的处理函数",
    ),
    fields: { by },
    describe: ({ by }) => spelled(by, "do_tlb_mod", "tf"),
    run({ by }, kernel) {
      setHandler(kernel, switchTo(kernel, by));
      const before = kernel.bytes(kernel.frame, kernel.image.struct("Trapframe").size);
      kernel.setSaved("cp0_badvaddr", kernel.saved("cp0_epc"));
      judgeCall(kernel, "do_tlb_mod", [kernel.frame]);
      kernel.setBytes(kernel.frame, before);
    },
  }),

  duppage: treeOperation({
    function: "duppage",
    summary: text("Shares a page of a with its child", "把 a 的一页共享给它的子进程"),
    fields: { va },
    describe: ({ va }) => spelled("a", "duppage", "child", `VPN(${hex(va)})`),
    run({ va }, kernel) {
      const child = envNamed(kernel, "child");
      const parent = runToRest(kernel, "a", "duppage");
      mappedAt(kernel, parent, va);
      setHandler(kernel, parent);
      callInProgram(kernel, "a", "duppage", [child.id, Math.floor(va / PAGE_SIZE)]);
    },
  }),

  share: treeOperation({
    function: "page_insert",
    summary: text("Gives a and b one copy-on-write page", "给 a 和 b 映射同一个写时复制页"),
    fields: { va, perm: field.oneOf(["PTE_COW", "PTE_COW|0x4"], field.perm.description) },
    describe: ({ va, perm }) => `/* a and b share a page at ${hex(va)} with ${perm} */`,
    run({ va, perm }, kernel) {
      const [a, b] = ["a", "b"].map((name) => envNamed(kernel, name));
      mapNewPage(kernel, va, PERMISSIONS[perm], a, b);
    },
  }),

  write: treeOperation({
    function: "cow_entry",
    summary: text("Stores a word from user mode", "在用户态写入一个字"),
    fields: {
      va,
      value: integerField(0, 2 ** 32 - 1, {
        description: text("The word", "写入的值"),
        example: 7,
        default: 7,
      }),
      by,
    },
    describe: ({ by, va, value }) => `*(int *)${hex(va)} = ${value} in env ${by}`,
    run({ by, va, value }, kernel) {
      if (va % 4 !== 0) {
        throw notNow(
          "unaligned",
          text(`${hex(va)} is not the address of a word.`, `${hex(va)} 没有按字对齐。`),
        );
      }
      const env = runToRest(kernel, by, "cow_entry");
      const mayPanic = !(mappedAt(kernel, env, va) & (PTE_D | PTE_COW));
      setHandler(kernel, env);
      const check = copyCheck(kernel, va, value);
      const end = resume(kernel, "cow_entry", [va, value], { at: "moslab_store", mayPanic });
      const unrefused = mayPanic && end.how !== "panicked" && finding(
        "not_cow",
        "did not panic, though the page is read-only and has no PTE_COW",
        "在该页只读且没有 PTE_COW 时没有 panic",
      );
      hold("cow_entry", check ?? (() => [unrefused]), { ...end, judged: true });
      return mayPanic ? { panicked: true } : {};
    },
  }),

  user_fork: treeOperation({
    function: "fork",
    summary: text(
      'Forks, and runs the child, which steps then call "forked"',
      "执行 fork 并运行子进程，后续步骤中称其为 forked",
    ),
    fields: { by },
    describe: ({ by }) => spelled(by, "fork"),
    run({ by }, kernel) {
      const id = callInProgram(kernel, by, "fork", []).value;
      kernel.progress.envs.forked = (id >>> 0) % kernel.envs.count;
      switchTo(kernel, "forked");
      const end = runEnv(kernel, "forked", "fork");
      const wrong = finding(
        "result",
        `returned ${hex(end.value)} in the child, not 0`,
        `在子进程中返回了 ${hex(end.value)}，应为 0`,
      );
      hold("fork", () => [end.value !== 0 && wrong], end);
      return { id: hex(id) };
    },
  }),
};
