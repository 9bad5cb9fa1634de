// What a program does that another env can notice: a system call, or an access to a shared page.
// A switch anywhere between two such actions has the same effect as one just before the second.
import { type StackFrame, unwind } from "../../debug/mod.ts";
import type { Elf, Machine, Stop, Watchpoint } from "../../machine/mod.ts";
import { returnsOf } from "../check/moments.ts";
import { type Env, ENV_RUNNABLE, type Envs } from "../envs.ts";
import { isRam, KSEG0, PAGE_COUNT, PAGE_SIZE, readWord, UENVS, UTOP, UVPT } from "../memory.ts";
import { Pages } from "../page_array.ts";
import { entriesOf, isDirectory, PTE_COW, PTE_D, translate } from "../page_tables.ts";
import { userTablesOf } from "../page_users.ts";
import { MosTarget } from "../target.ts";

const GENERAL_VECTOR = 0x80000180;
const SYSCALL_CODE = 8;
/** Status's IE and IM7. */
const TIMER_ENABLED = 0x8001;
/** A timer that is further off than this has not been set. */
const LONGEST_INTERVAL = 2 ** 30;
/** These calls change no mapping and no env's status. */
const QUIET_CALLS = /^sys_(putchar|print_cons|getenvid|yield|cgetc|read_dev|write_dev)$/;
/** `envs` and `pages`, which programs read while the kernel changes them. */
const KERNEL_WINDOW: Watchpoint = { address: UENVS, length: UVPT - UENVS, on: "read" };

export interface Action {
  /** The machine's time just before it. */
  at: number;
  env: number;
  kind: "read" | "write" | "call";
  /** It is the same each time that one env comes to one instruction in the same calls. */
  place: string;
  /** The kernel's function for a call. */
  name?: string;
  /** What an access reaches. */
  address?: number;
  physical?: number;
  /** Whether the timer could interrupt it, and another env could then run. */
  canSwitch: boolean;
}

/** Runs a machine from action to action. It has the machine's breakpoints until it is disposed of. */
export class ActionTracer {
  private readonly returns: number[];
  /** Pages that some env could write while they were shared. */
  private readonly written = new Set<number>();
  /** With `remembers`, the envs that have shared each page. */
  private readonly sharers = new Map<number, Set<number>>();
  private env: Env | undefined;
  private isStale = true;
  private hasRival = false;
  private watched = "";

  /** One that `remembers` goes on watching a page after the other envs have let go of it. */
  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    private readonly envs: Envs,
    private readonly remembers = false,
  ) {
    this.returns = returnsOf(elf);
    machine.setBreakpoints([GENERAL_VECTOR, ...this.returns]);
    if (machine.getRegister("pc") < KSEG0) this.watchSharedPages();
  }

  /** Runs until an action, which it adds to `actions`, or for at most `budget` instructions. */
  run(budget: number, actions: Action[]): Stop {
    const { machine } = this;
    const stop = machine.run(budget);
    if (stop.reason !== "breakpoint" && stop.reason !== "watchpoint") return stop;
    const pc = machine.getRegister("pc");
    let action: Action | undefined;
    if (stop.reason === "watchpoint") action = pc < KSEG0 ? this.access(pc) : undefined;
    else if (pc === GENERAL_VECTOR) action = this.call();
    else if (machine.getRegister("epc") < KSEG0) this.watchSharedPages();
    if (action) actions.push(action);
    return { reason: "budget" };
  }

  /** The calls under way in the env whose action `run` has just added. */
  stack(): StackFrame[] {
    const { machine, elf } = this;
    const { pc, gpr, cp0 } = machine.registers();
    return unwind(MosTarget.of(machine, elf), { pc: pc < KSEG0 ? pc : cp0.epc, registers: gpr });
  }

  [Symbol.dispose](): void {
    this.machine.setBreakpoints([]);
    this.machine.setWatchpoints([]);
  }

  private access(pc: number): Action | undefined {
    const { machine, env } = this;
    const access = env && accessAt(machine, pc);
    if (!access) return undefined;
    const { kind, address } = access;
    const { physical } = translate(machine.ram, env.pgdir, address);
    return { ...this.action(machine.instructions, pc, env), kind, address, physical };
  }

  private call(): Action | undefined {
    const { machine, elf, env } = this;
    const epc = machine.getRegister("epc");
    const isCall = (machine.getRegister("cause") >>> 2 & 31) === SYSCALL_CODE;
    if (!isCall || epc >= KSEG0 || !env) return undefined;
    const entry = (elf.symbol("syscall_table")?.address ?? 0) + 4 * machine.getRegister("a0");
    const handler = isRam(entry, 4) ? elf.locate(readWord(machine.ram, entry)).symbol : undefined;
    const name = handler ?? `system call ${machine.getRegister("a0")}`;
    this.isStale ||= !QUIET_CALLS.test(name);
    // The exception took the time of one instruction.
    return { ...this.action(machine.instructions - 1, epc, env), kind: "call", name };
  }

  private action(at: number, pc: number, { id }: Env): Omit<Action, "kind"> {
    const { machine } = this;
    const canSwitch = this.hasRival && machine.timerIsDueWithin(LONGEST_INTERVAL) &&
      (machine.getRegister("status") & TIMER_ENABLED) === TIMER_ENABLED;
    const place = [id, pc, machine.getRegister("sp"), machine.getRegister("ra")].join();
    return { at, env: id, place, canSwitch };
  }

  private watchSharedPages(): void {
    const { machine, envs } = this;
    const env = envs.current();
    if (!this.isStale && env?.id === this.env?.id) return;
    this.env = env && isDirectory(env.pgdir) ? env : undefined;
    if (!this.env) return;
    if (this.isStale) {
      this.hasRival = envs.live().filter(({ status }) => status === ENV_RUNNABLE).length > 1;
    }
    this.isStale = false;
    const shared = this.sharedPages(this.env);
    if (`[${shared}]` === this.watched) return;
    this.watched = `[${shared}]`;
    machine.setWatchpoints([
      KERNEL_WINDOW,
      ...shared.map((address): Watchpoint => ({ address, length: PAGE_SIZE, on: "access" })),
    ]);
  }

  private sharedPages({ id, pgdir }: Env): number[] {
    const { ram } = this.machine;
    const pages = Pages.of(ram, this.elf);
    const shared = userTablesOf(ram, pgdir).filter(({ va }) => va < UTOP)
      .flatMap((table) => entriesOf(ram, table))
      .filter(({ entry, page }) => {
        const isShared = !(entry & PTE_COW) && page < PAGE_COUNT && (pages?.ref(page) ?? 0) > 1;
        if (!this.remembers) return isShared;
        if (isShared) this.sharers.getOrInsert(page, new Set()).add(id);
        const sharers = this.sharers.get(page);
        return isShared || sharers?.has(id) && sharers.size > 1;
      });
    for (const { entry, page } of shared) if (entry & PTE_D) this.written.add(page);
    return shared.filter(({ page }) => this.written.has(page)).map(({ va }) => va);
  }
}

export interface Access {
  kind: "read" | "write";
  address: number;
  bytes: number;
  /** The register that is loaded or stored. */
  register: number;
}

/** Decodes the load or store at `pc`, which is about to run. */
export function accessAt(machine: Machine, pc: number): Access | undefined {
  const code = machine.readVirtual(pc, 4);
  if (code.length < 4) return undefined;
  const word = new DataView(code.buffer).getInt32(0, true);
  // In the opcodes of loads and stores, bit 3 says which, and the lowest two give the width.
  const opcode = word >>> 26;
  return {
    kind: opcode & 8 ? "write" : "read",
    address: (machine.getRegister(word >>> 21 & 31) + (word << 16 >> 16)) >>> 0,
    bytes: opcode & 16 ? 4 : [1, 2, 4, 4][opcode & 3],
    register: word >>> 16 & 31,
  };
}
