// The free envs, the run queue and the ASIDs.
import { hex } from "../../hex.ts";
import type { Elf } from "../../machine/mod.ts";
import { type Env, ENV_FREE, ENV_RUNNABLE, type Envs } from "../envs.ts";
import type { Walk } from "../lists.ts";
import type { Ram } from "../memory.ts";
import { addressIn } from "../pages.ts";
import { type CheckRule, linkWords, type StateFinding, wrongLink } from "./rules.ts";

interface EnvList {
  name: string;
  link: string;
  /** The status of exactly those envs that belong on it. */
  status: number;
  statusName: string;
  /** For a wrong link or member, and for a missing member. */
  rules: [CheckRule, CheckRule];
  walk(envs: Envs): Walk | undefined;
}

const LISTS: EnvList[] = [{
  name: "env_free_list",
  link: "env_link",
  status: ENV_FREE,
  statusName: "ENV_FREE",
  rules: ["env_free_list", "env_leak"],
  walk: (envs) => envs.freeList(),
}, {
  name: "env_sched_list",
  link: "env_sched_link",
  status: ENV_RUNNABLE,
  statusName: "ENV_RUNNABLE",
  rules: ["run_queue", "env_not_queued"],
  walk: (envs) => envs.runQueue(),
}];

export class EnvRules {
  constructor(private readonly ram: Ram, private readonly elf: Elf, readonly envs: Envs) {}

  /** Without `members`, only the links: the course's tests set statuses by hand. */
  lists(members: boolean): StateFinding[] {
    return LISTS.flatMap((list) => {
      const walk = list.walk(this.envs);
      if (!walk) return [];
      const { name, rules: [rule] } = list;
      const head = addressIn(this.elf, name)!;
      const link = this.envs.struct.offset(list.link);
      const nameOf = (node: number): string => this.nameOf(this.envs.indexAt(node)!);
      return wrongLink(this.ram, { rule, name, head, link, walk, nameOf }) ??
        (members ? this.members(list, walk) : []);
    });
  }

  /** Threads have one directory, and so rightly one ASID. */
  asids(live: Env[]): StateFinding[] {
    const holders = new Map<number, Env>();
    for (const env of live) {
      const other = holders.get(env.asid) ?? env;
      holders.set(env.asid, other);
      if (other.pgdir === env.pgdir) continue;
      const a = hex(other.id);
      const b = hex(env.id);
      const text = {
        en: `The envs ${a} and ${b} are both alive with ASID ${env.asid}.`,
        zh: `存活的进程 ${a} 与 ${b} 的 ASID 都是 ${env.asid}。`,
      };
      const words = [other, env].map(({ address }) =>
        address + this.envs.struct.offset("env_asid")
      );
      return [{ rule: "asid", text, words: () => words }];
    }
    return [];
  }

  /** The first env that is listed and should not be, and the first for which it is the reverse. */
  private members(list: EnvList, walk: Walk): StateFinding[] {
    const { envs } = this;
    const belongs = (index: number): boolean => envs.read(index, "env_status") === list.status;
    return Object.entries(envs.misplaced(walk, list.status)).map(([kind, index]) => {
      const address = envs.addressOf(index);
      const listed = kind === "extra";
      const env = this.nameOf(index);
      const { name, statusName } = list;
      return {
        rule: list.rules[listed ? 0 : 1],
        text: listed
          ? {
            en: `The ${env} is on ${name}, but its status is not ${statusName}.`,
            zh: `${env} 在 ${name} 中，但状态不是 ${statusName}。`,
          }
          : {
            en: `The ${env} has the status ${statusName}, but is not on ${name}.`,
            zh: `${env} 的状态是 ${statusName}，却不在 ${name} 中。`,
          },
        stands: () =>
          belongs(index) !== listed && list.walk(envs)!.nodes.includes(address) === listed,
        words: () => [
          address + envs.struct.offset("env_status"),
          ...linkWords(this.ram, address, envs.struct.offset(list.link)),
        ],
      };
    });
  }

  private nameOf(index: number): string {
    const id = this.envs.read(index, "env_id");
    return id ? `env ${hex(id)}` : `env envs[${index}]`;
  }
}
