// What the three calls must do. A block's fields may be kept in any way, so they are read only to
// tell whether a wrong answer comes from the call that stored them.
import * as mos from "moslab";
import { applying, type Check, differs, type Finding, finding, hex, type Kernel } from "moslab";
import { type Mail, mailOf, type Message, NMSG, post, statusOf, take } from "./model.ts";

const ALL_TAKEN: mos.Refusal = [-14, "all blocks are taken", "消息控制块已用完"];
const NO_MESSAGE: mos.Refusal = [-14, "no message waits", "没有待接收的消息"];
const LATER_ID: mos.Refusal = [mos.E_INVAL, "the id has not been given yet", "该 id 尚未发出"];
const FIELDS = ["msg_link", "msg_status", "msg_value", "msg_from", "msg_perm", "msg_page"];
const DELIVERED = ["from", "value", "perm"] as const;
const SEND = "sys_msg_send";

function blockAt(kernel: Kernel, block: number): number {
  return kernel.image.address("msgs") + block * kernel.image.struct("Msg", FIELDS).size;
}

function stored(kernel: Kernel, block: number, name: string): number {
  return kernel.word(blockAt(kernel, block) + kernel.image.struct("Msg").offset(name));
}

function inEnv(kernel: Kernel, { address }: mos.Env, name: string): number {
  return address + kernel.image.struct("Env", [name]).offset(name);
}

function wrongQueue(kernel: Kernel, name: string, head: number, due: number[]): Finding | false {
  const { size } = kernel.image.struct("Msg", FIELDS);
  const link = kernel.image.struct("Msg").offset("msg_link");
  const walk = mos.walkQueue(kernel.machine.ram, head, { link, limit: NMSG + 1 });
  if (!mos.isWellLinked(walk)) {
    return finding("links", `left the links of ${name} broken`, `使 ${name} 的链接出错`);
  }
  const found = walk.nodes.map((node) => (node - blockAt(kernel, 0)) / size);
  const [is, not] = [found, due].map((blocks) => {
    const shown = blocks.length > 6 ? [...blocks.slice(0, 3), "...", ...blocks.slice(-2)] : blocks;
    return `[${shown.join(", ")}]`;
  });
  return String(found) !== String(due) && finding(
    "queue",
    `left the blocks ${is} on ${name}, not ${not}`,
    `使 ${name} 中的控制块为 ${is}，应为 ${not}`,
  );
}

function* wrongQueues(kernel: Kernel, { free, waiting }: Mail): Iterable<Finding | false> {
  yield wrongQueue(kernel, "msg_free_list", kernel.image.address("msg_free_list"), free);
  for (const name in kernel.progress.envs) {
    const env = kernel.env(name);
    const due = waiting.filter(({ to }) => to === env.id).map(({ block }) => block);
    yield wrongQueue(kernel, `${name}->env_msg_list`, inEnv(kernel, env, "env_msg_list"), due);
  }
}

/** The message that the current env sends with these arguments. */
export function messageOf(kernel: Kernel, [id, value, va, perm]: number[]): Omit<Message, "block"> {
  const { id: from, pgdir } = kernel.current!;
  const page = va === 0 ? undefined : mos.pageOfEntry(kernel.entry(pgdir, va));
  return { to: mos.lookUp(kernel, id, false).env.id, from, value, perm: perm | mos.PTE_V, page };
}

function msgSend(kernel: Kernel, args: number[]): Check | undefined {
  const [id, , va] = args;
  const mail = structuredClone(mailOf(kernel));
  const [refusal] = applying(
    va !== 0 && mos.illegal(va),
    mos.lookUp(kernel, id, false).refusal,
    mail.free.length === 0 && ALL_TAKEN,
  );
  if (refusal) return (end) => [mos.wrongResult(end, [refusal]), ...wrongQueues(kernel, mail)];
  if (va !== 0 && mos.nothingAt(kernel, kernel.current!.pgdir, va)) return undefined;
  const message = messageOf(kernel, args);
  const { page } = message;
  const ref = page === undefined ? 0 : kernel.pages.ref(page);
  const due = post(mail, message);
  return function* (end) {
    yield mos.wrongResult(end, [], due);
    yield* wrongQueues(kernel, mail);
    yield page !== undefined && mos.wrongRef(kernel, page, ref + 1);
  };
}

/** If `found` comes of what the block held before the call, it is the sender's mistake. */
function orStored(
  kernel: Kernel,
  block: number,
  name: string,
  due: number,
): (found: Finding | false | undefined) => Finding | false | undefined {
  const wrong = differs("message", `msgs[${block}].${name}`, stored(kernel, block, name), due);
  return (found) => found && (wrong ? { ...wrong, function: SEND } : found);
}

function pageCheck(kernel: Kernel, { block, page, perm }: Message, va: number): Check {
  const { pages } = kernel;
  const env = kernel.current!;
  const blame = orStored(kernel, block, "msg_page", page === undefined ? 0 : pages.pointerTo(page));
  if (page === undefined) {
    const old = pages.pageAt(stored(kernel, block, "msg_page"));
    const ref = old === undefined ? 0 : pages.ref(old);
    const changed = mos.keeping(kernel, env.pgdir, va);
    return () => [changed(), old !== undefined && mos.wrongRef(kernel, old, ref)].map(blame);
  }
  const entry = kernel.entry(env.pgdir, va);
  const isNew = va !== 0 && !(entry & mos.PTE_V && mos.pageOfEntry(entry) === page);
  const ref = pages.ref(page) - 1 + Number(isNew);
  const blamePerm = orStored(kernel, block, "msg_perm", perm);
  return function* () {
    const wrong: mos.ContractFinding | false | undefined = va !== 0 &&
      mos.wrongMapping(kernel, env, va, page, perm);
    // An invalid entry in the TLB only costs a refill.
    if (wrong && !wrong.minor) yield wrong.rule === "permission" ? blamePerm(wrong) : blame(wrong);
    yield ref > 0 && kernel.freePages().pages.includes(page) && finding(
      "freed",
      `freed pages[${page}], which is still in use`,
      `释放了仍在使用的 pages[${page}]`,
    );
    yield blame(mos.wrongRef(kernel, page, ref));
    yield ref === 0 && mos.notFreed(kernel, page);
  };
}

/** `outputs` name the words, if any, in which the sender, the value and the permission must arrive. */
function receiving(kernel: Kernel, va: number, outputs: [string, number][]): Check {
  const mail = structuredClone(mailOf(kernel));
  const refusal = va !== 0 && mos.illegal(va);
  const message = refusal ? undefined : take(mail, kernel.current!.id);
  if (!message) {
    return (end) => [mos.wrongResult(end, [refusal || NO_MESSAGE]), ...wrongQueues(kernel, mail)];
  }
  const { block } = message;
  const blames = DELIVERED.map((name) => orStored(kernel, block, `msg_${name}`, message[name]));
  const checkPage = pageCheck(kernel, message, va);
  return function* (end) {
    yield mos.wrongResult(end);
    yield* wrongQueues(kernel, mail);
    for (const [index, [name, address]] of outputs.entries()) {
      const due = message[DELIVERED[index]];
      yield address !== 0 && blames[index](differs("message", name, kernel.word(address), due));
    }
    yield* checkPage(end);
  };
}

function sysMsgRecv(kernel: Kernel, [va]: number[]): Check {
  const names = DELIVERED.map((name) => `env_msg_${name}`);
  return receiving(kernel, va, names.map((name) => [name, inEnv(kernel, kernel.current!, name)]));
}

function msgRecv(kernel: Kernel, [whom, value, va, perm]: number[]): Check {
  return receiving(kernel, va, [["*whom", whom], ["*value", value], ["*perm", perm]]);
}

function msgStatus(kernel: Kernel, [id]: number[]): Check {
  const mail = mailOf(kernel);
  const [block, due] = [id % NMSG, statusOf(mail, id)];
  const status = stored(kernel, block, "msg_status");
  const current = statusOf(mail, mail.tiers[block] * NMSG + block)!;
  const stale = differs("status", `msgs[${block}].msg_status`, status, current);
  const lastCall = mail.free.includes(block) ? "sys_msg_recv" : SEND;
  const blocks = (): string =>
    String(kernel.bytes(blockAt(kernel, 0), blockAt(kernel, NMSG) - blockAt(kernel, 0)));
  const before = blocks();
  return function* (end) {
    const wrong = mos.wrongResult(end, due === undefined ? [LATER_ID] : [], due);
    yield wrong && (stale && due === current ? { ...stale, function: lastCall } : wrong);
    yield blocks() !== before &&
      finding(
        "changed",
        `changed msgs when asked about ${hex(id)}`,
        `查询 ${hex(id)} 时改动了 msgs`,
      );
  };
}

/** A TAILQ of zeros is not an empty one: the first message for the env would crash the kernel. */
export function unreadyQueue(kernel: Kernel, env: mos.Env): Finding | false {
  const head = inEnv(kernel, env, "env_msg_list");
  return kernel.word(head + 4) !== head &&
    finding("links", "did not initialise env_msg_list", "没有初始化 env_msg_list");
}

const HOMEWORK = mos.homeworkUpTo(4);

/** The exam adds to it, so only what the homework's contract finds is lab 3's mistake. */
const env_alloc: mos.Contract = {
  begin(kernel, args) {
    const check = HOMEWORK.env_alloc.begin(kernel, args);
    return check && ((end) => Iterator.from(check(end)).map((it) => it && { ...it, lab: 3 }));
  },
};

/** Given a free page, it may take that very page for a table, and seem to count it twice. */
const page_insert: mos.Contract = {
  ...HOMEWORK.page_insert,
  begin(kernel, args) {
    const page = kernel.pages.pageAt(args[2]) ?? -1;
    if (!kernel.freePages().pages.includes(page)) return HOMEWORK.page_insert.begin(kernel, args);
    const en = `mapped pages[${page}] after it had been freed`;
    return () => [{
      ...finding("freed", en, `在 pages[${page}] 被释放之后才映射它`),
      ofCaller: true,
    }];
  },
};

export const CONTRACTS: mos.Contracts = {
  ...HOMEWORK,
  env_alloc,
  page_insert,
  ...mos.newSystemCall("msg_send", msgSend),
  ...mos.newSystemCall("msg_recv", sysMsgRecv, msgRecv),
  ...mos.newSystemCall("msg_status", msgStatus),
};
