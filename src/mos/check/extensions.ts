// Exams and challenges add to MOS: shared memory, swapping, other schedulers. Such a kernel rightly
// keeps pages and envs where MOS has none, so the checks that would miss them there are turned off.
import type { Text } from "../../api/mod.ts";
import { DebugInfo, fieldOf, jumpTarget } from "../../debug/mod.ts";
import type { Elf } from "../../machine/mod.ts";
import type { Envs } from "../envs.ts";
import { isRam, kernelAddressOf, PAGE_SIZE, type Ram, readWord } from "../memory.ts";
import type { Pages } from "../page_array.ts";
import { addressIn } from "../pages.ts";
import { Struct } from "../struct.ts";
import type { CheckRule } from "./rules.ts";

/** MOS's functions that take pages or envs, with those that a compiler may inline them into. */
const MOS_CALLERS = new Set([
  "pgdir_walk",
  "page_insert",
  "page_lookup",
  "page_remove",
  "passive_alloc",
  "_do_tlb_refill",
  "env_init",
  "map_segment",
  "env_setup_vm",
  "env_alloc",
  "load_icode_mapper",
  "env_create",
  "sys_mem_alloc",
  "sys_exofork",
  "physical_memory_manage_check",
  "page_check",
  "env_check",
  "envid2env_check",
]);
/** The opcodes of `j` and `jal`. */
const JUMPS = [2, 3];
const MOS_FILE_FIELDS = ["f_name", "f_size", "f_type", "f_direct", "f_indirect"];
const MOS_ENV_LISTS = ["env_free_list", "env_sched_list"];
/** Copies of a page's address that hold no claim on it. */
const IDLE_VARIABLES = /^(binary_|cur_pgdir$|freemem$|envs$)/;

/** The rules that cannot be applied to a kernel, and why not. */
interface Departure extends Text {
  rules: CheckRule[];
}

const NEEDED_SYMBOLS: Record<string, CheckRule[]> = {
  base_pgdir: ["page_leak"],
  env_free_list: ["env_free_list", "env_leak"],
  env_sched_list: ["run_queue", "env_not_queued"],
};

/** What the image alone shows of a kernel that has envs. */
export function* departuresOf(elf: Elf): Generator<Departure> {
  for (const [name, rules] of Object.entries(NEEDED_SYMBOLS)) {
    if (addressIn(elf, name) !== undefined) continue;
    yield { rules, en: `it has no symbol ${name}`, zh: `没有符号 ${name}` };
  }
  const list = foreignEnvList(elf);
  if (list) {
    yield {
      rules: ["env_leak", "run_queue", "env_not_queued"],
      en: `it also keeps envs on ${list}`,
      zh: `它还把进程放在 ${list} 中`,
    };
  }
  const envTaker = foreignCaller(elf, "env_alloc");
  if (envTaker) {
    yield {
      rules: ["page_leak", "env_leak", "env_not_queued"],
      en: `${envTaker} takes envs for its own use`,
      zh: `${envTaker} 会自行申请进程`,
    };
  }
  const pageTaker = foreignCaller(elf, "page_alloc");
  if (pageTaker) {
    yield {
      rules: ["page_leak"],
      en: `${pageTaker} takes pages for its own use`,
      zh: `${pageTaker} 会自行申请页面`,
    };
  }
}

/** The same for a file server, whose files may hold blocks in ways that MOS lacks. */
export function* diskDeparturesOf(server: Elf | undefined): Generator<Departure> {
  const rules: CheckRule[] = ["block_free_in_use", "block_used_twice", "block_leak"];
  const type = server && Struct.of(server, "File", MOS_FILE_FIELDS)?.type;
  if (type?.kind !== "struct") {
    return yield {
      rules,
      en: "its struct File is not MOS's, or its file server was built without -g",
      zh: "它的 struct File 与 MOS 的不同，或文件服务进程编译时没有 -g",
    };
  }
  const field = type.members().map(({ name }) => name)
    .find((name) => !MOS_FILE_FIELDS.includes(name) && /direct|blo?c?k|link|inode/.test(name));
  if (!field) return;
  yield { rules, en: `its struct File also has ${field}`, zh: `它的 struct File 还有 ${field}` };
}

/** Such a kernel may give a page back to another list than `page_free_list`. */
export function hasSecondPool(elf: Elf): boolean {
  return elf.symbolNames().some((name) =>
    /free.*list/.test(name) && !/^(page|env)_free_list$/.test(name)
  );
}

/** Each instruction of the kernel's code, with its address. */
export function* instructionsOf({ code }: Elf): Generator<[word: number, address: number]> {
  const view = code && new DataView(code.bytes.buffer, code.bytes.byteOffset, code.bytes.length);
  for (let at = 0; view && at + 4 <= view.byteLength; at += 4) {
    yield [view.getUint32(at, true), code.address + at];
  }
}

/** A caller of `callee` that is neither MOS's own nor a helper that only MOS's functions use. */
function foreignCaller(elf: Elf, callee: string): string | undefined {
  const nameAt = (address: number): string => elf.locate(address).symbol?.split(".")[0] ?? "??";
  const jumps = instructionsOf(elf).filter(([word]) => JUMPS.includes(word >>> 26));
  const byTarget = Map.groupBy(jumps, ([word, address]) => nameAt(jumpTarget(word, address)));
  const callersOf = (name: string): string[] =>
    (byTarget.get(name) ?? []).map(([, address]) => nameAt(address)).filter((caller) =>
      caller !== name
    );
  const seen = new Set<string>();
  const isForeign = (name: string): boolean => {
    if (MOS_CALLERS.has(name) || seen.has(name)) return false;
    seen.add(name);
    return callersOf(name).length === 0 || callersOf(name).some(isForeign);
  };
  return callersOf(callee).find(isForeign);
}

/** A variable that heads a list of envs, or an array of such lists, other than MOS's two. */
function foreignEnvList(elf: Elf): string | undefined {
  const byName = elf.symbolNames().find((name) =>
    /sched.*(list|queue)/.test(name) && name !== "env_sched_list"
  );
  return byName ?? DebugInfo.of(elf).globals().find(({ name, type }) => {
    const head = type.kind === "array" ? type.element : type;
    const first = fieldOf(head, "lh_first") ?? fieldOf(head, "tqh_first");
    return first?.type.name === "struct Env *" && (head !== type || !MOS_ENV_LISTS.includes(name));
  })?.name;
}

/** A variable or a field of an env that points at the page or at its `struct Page`. */
export function holderOf(
  ram: Ram,
  elf: Elf,
  pages: Pages,
  envs: Envs,
  page: number,
): string | undefined {
  const holds = (address: number, size: number): boolean => {
    for (let at = address; at + 4 <= address + size && isRam(at, 4); at += 4) {
      const word = readWord(ram, at);
      const inside = word - word % PAGE_SIZE === kernelAddressOf(page);
      if (inside || word === pages.pointerTo(page) || word === page * PAGE_SIZE) return true;
    }
    return false;
  };
  const codeEnd = (elf.code?.address ?? 0) + (elf.code?.bytes.length ?? 0);
  const variable = elf.symbolNames().find((name) => {
    const { address, size } = elf.symbol(name)!;
    return address >= codeEnd && !IDLE_VARIABLES.test(name) && holds(address, size);
  });
  const { type } = envs.struct;
  const fields = type.kind === "struct" ? type.members() : [];
  return variable ??
    fields.find(({ name, offset, type }) =>
      !/^env_(tf|pgdir|ipc_)/.test(name) &&
      envs.live().some(({ address }) => holds(address + offset, type.size))
    )?.name;
}
