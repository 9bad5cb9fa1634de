import type { Text } from "../../api/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { findEnvs } from "../assumed_envs.ts";
import { ENV_NOT_RUNNABLE, Envs } from "../envs.ts";
import { fileSystemOf, findFileServer } from "../file_system.ts";
import { kernelAddressOf } from "../memory.ts";
import { Pages } from "../page_array.ts";
import { isDirectory } from "../page_tables.ts";
import { type Space, spacesOf, userTablesOf } from "../page_users.ts";
import { addressIn } from "../pages.ts";
import { ASID_MASK } from "../tlb.ts";
import { CHECK_RULES, type CheckRule, type StateFinding } from "./rules.ts";
import { diskFindings } from "./disk_rules.ts";
import { EnvRules } from "./env_rules.ts";
import { departuresOf, diskDeparturesOf, hasSecondPool, holderOf } from "./extensions.ts";
import { PageRules } from "./page_rules.ts";
import { staleEntries } from "./tlb_rule.ts";

/** Checks that do not apply to this kernel. With `page_leak` goes a `pp_ref` that is too high. */
export interface ChecksOff {
  checks: CheckRule[];
  reason: Text;
}

const ALL_RULES = Object.keys(CHECK_RULES) as CheckRule[];
/** Those of the disk are left out: nothing is said of them until there is a file server. */
const KERNEL_RULES = ALL_RULES.filter((rule) => CHECK_RULES[rule] !== "disk");
const NEED_ENVS = KERNEL_RULES.filter((it) => it !== "free_list" && it !== "free_page_in_use");

/** Applies those rules that fit the kernel, at a moment when it is consistent. */
export class Invariants {
  private readonly silent = new Set<CheckRule>();
  private pageRules: PageRules | undefined;
  private envRules: EnvRules | undefined;
  private surveyed = false;

  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    private readonly onOff: (off: ChecksOff) => void,
  ) {
    const missing = ["pages", "page_free_list"].find((name) => addressIn(elf, name) === undefined);
    if (missing) this.turnOff(KERNEL_RULES, `it has no symbol ${missing}`, `没有符号 ${missing}`);
  }

  get hasWork(): boolean {
    return KERNEL_RULES.some((rule) => !this.silent.has(rule));
  }

  /** Says no more of this rule, nor of those whose findings would follow from it. */
  silence(rule: CheckRule): void {
    for (const other of ALL_RULES) {
      if (CHECK_RULES[other] === CHECK_RULES[rule]) this.silent.add(other);
    }
  }

  /** Everything, for when the kernel has finished its work and a process is to run. */
  full(): StateFinding[] {
    this.survey();
    const { pageRules, envRules } = this;
    if (!envRules) return this.heard(pageRules?.freeList().findings ?? []);
    const { envs } = envRules;
    const strange = envs.live().find(({ status }) => status > ENV_NOT_RUNNABLE);
    if (strange) {
      const en = `an env has the status ${strange.status}, which MOS lacks`;
      const zh = `有进程处于 MOS 没有的状态 ${strange.status}`;
      this.turnOff([...NEED_ENVS, "free_page_in_use"], en, zh);
    }
    const count = (): ReturnType<PageRules["counts"]> =>
      pageRules?.counts(() => this.spaces(), !this.silent.has("page_leak")) ?? [];
    let pages = count();
    for (const { page } of this.silent.has("page_leak") ? [] : pages) {
      const holder = page && holderOf(this.machine.ram, this.elf, pageRules!.pages, envs, page);
      if (!holder) continue;
      this.turnOff(
        ["page_leak"],
        `it keeps pages of its own in ${holder}`,
        `它在 ${holder} 中自行保管页面`,
      );
      pages = count();
    }
    return this.heard([
      ...pages,
      ...envRules.lists(true),
      ...this.translations(),
      ...this.disk(envs),
    ]);
  }

  /** The ASIDs and the TLB alone, which is much quicker. */
  translations(): StateFinding[] {
    const { envRules } = this;
    if (!envRules) return [];
    const live = envRules.envs.live();
    if (live.some(({ status }) => status > ENV_NOT_RUNNABLE)) return [];
    const shared = envRules.asids(live);
    return this.heard(
      shared.length > 0 ? shared : staleEntries(this.machine, () => envRules.envs.live(), live),
    );
  }

  /** The kseg0 addresses of the live directories and tables. */
  tables(): number[] {
    const { ram } = this.machine;
    const tablesIn = (
      { pgdir }: Space,
    ): number[] => [pgdir, ...userTablesOf(ram, pgdir).map(({ page }) => kernelAddressOf(page))];
    return [...new Set(this.spaces().flatMap(tablesIn))];
  }

  /** Call when the kernel's `page_init` or `env_init` has returned. */
  initialised(part: "pages" | "envs"): void {
    const { machine: { ram }, elf } = this;
    if (part === "envs") {
      const envs = Envs.of(ram, elf);
      this.envRules = envs && new EnvRules(ram, elf, envs);
    } else if (this.hasWork) {
      const pages = Pages.of(ram, elf);
      this.pageRules = pages && new PageRules(ram, elf, pages, addressIn(elf, "page_free_list")!);
      if (!pages) {
        this.turnOff(
          KERNEL_RULES,
          "its struct Page is not MOS's",
          "它的 struct Page 与 MOS 的不同",
        );
      }
    }
  }

  /** What holds between any two of the kernel's calls, even in a test that borrows its lists. */
  links(): StateFinding[] {
    return this.heard([
      ...this.pageRules?.freeList().findings ?? [],
      ...this.envRules?.lists(false) ?? [],
    ]);
  }

  /** At the entry of `page_insert` or `page_remove`. Gives the check for when it returns. */
  aroundMapping(): () => StateFinding[] {
    const { machine, pageRules } = this;
    const pgdir = machine.getRegister("a0");
    const asid = machine.getRegister("a1") & ASID_MASK;
    if (!pageRules || !isDirectory(pgdir)) return () => this.links();
    const stale = (): ReturnType<typeof staleEntries> =>
      staleEntries(machine, () => [{ asid, pgdir }]).filter(({ cached }) => !cached.global);
    const before = pageRules.ledger([{ pgdir }]);
    const staleBefore = stale().map(({ cached }) => cached.va);
    return () =>
      this.heard([
        ...pageRules.counts(() => [{ pgdir }], !hasSecondPool(this.elf), before),
        ...stale().filter(({ cached }) => !staleBefore.includes(cached.va)),
      ]);
  }

  /** The server breaks the disk's rules while it works, and only it has the newest blocks. */
  private disk(envs: Envs): StateFinding[] {
    const { machine, elf } = this;
    const env = findFileServer(machine, elf);
    const rests = env?.status === ENV_NOT_RUNNABLE && envs.struct.has("env_ipc_recving") &&
      envs.read(env.index, "env_ipc_recving") !== 0;
    const system = rests && !this.silent.has("block_used_twice") && fileSystemOf(machine, elf);
    if (!system) return [];
    for (const { rules, en, zh } of diskDeparturesOf(system.server?.program)) {
      this.turnOff(rules, en, zh);
    }
    return diskFindings(machine, elf, system);
  }

  private spaces(): Space[] {
    return spacesOf(this.machine.ram, this.elf, this.envRules?.envs.live() ?? []);
  }

  /** Finds out, once there are processes, in what this kernel is not MOS. */
  private survey(): void {
    if (this.surveyed) return;
    this.surveyed = true;
    const { machine, elf } = this;
    this.initialised("pages");
    const envs = findEnvs(machine, elf);
    this.envRules = envs && new EnvRules(machine.ram, elf, envs);
    if (!envs) {
      return this.turnOff(
        NEED_ENVS,
        "its envs are not MOS's, or it was built without -g",
        "它的 envs 与 MOS 的不同，或编译时没有 -g",
      );
    }
    for (const { rules, en, zh } of departuresOf(elf)) this.turnOff(rules, en, zh);
  }

  private heard(findings: StateFinding[]): StateFinding[] {
    return findings.filter(({ rule }) => !this.silent.has(rule));
  }

  private turnOff(rules: CheckRule[], en: string, zh: string): void {
    const checks = rules.filter((rule) => !this.silent.has(rule));
    if (checks.length === 0) return;
    for (const rule of checks) this.silent.add(rule);
    this.onOff({
      checks,
      reason: {
        en: `Off for this kernel, because ${en}: ${checks.join(", ")}.`,
        zh: `此内核不做这些检查（${zh}）：${checks.join("、")}。`,
      },
    });
  }
}
