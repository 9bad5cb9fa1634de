// Messages that wait in a queue: the lab 4 extra of 2024.
import * as mos from "moslab";
import { field, hex, type Kernel, type Step, text, treeOperation } from "moslab";
import { CONTRACTS, messageOf, unreadyQueue } from "./contracts.ts";
import { mailOf, NMSG, post, take } from "./model.ts";

const [HERE, THERE] = ["0x00a00000", "0x00c01000"];
const ILLEGAL = ["0x00001000", "0x7f400000", "0x80400000"];
const UNUSED_ID = 0x10003ff;

/** Creates the env if it is new. */
function envOf(kernel: Kernel, name: string): mos.Env {
  if (name in kernel.progress.envs) return kernel.env(name);
  if (Object.keys(kernel.progress.envs).length === 0) {
    // After two envs have ended, an env's place in `envs`, and so its id, no longer gives its ASID.
    const ended = ["first", "second"].map((name) => mos.startEnv(kernel, name));
    for (const { address } of ended) mos.setUp(kernel, "env_free", [address]);
    kernel.progress.envs = {};
    mos.setUp(kernel, "msg_init", []);
  }
  const env = mos.envNamed(kernel, name);
  mos.hold("env_alloc", () => [unreadyQueue(kernel, env)], { how: "returned", value: 0 });
  return env;
}

function caller(kernel: Kernel, name: string, subject: string): mos.Env {
  envOf(kernel, name);
  return mos.runToRest(kernel, name, subject);
}

const NAMES = ["a", "b", "c"];
const by = field.oneOf(NAMES, text("The env that makes the call", "发起调用的进程"));
const va = field.oneOf(["0", HERE, THERE, ...ILLEGAL], text("The page's address", "页的地址"));
const legalVa = field.oneOf([HERE, THERE], va.description);

const times = mos.integerField(1, 2 * NMSG, {
  description: text("How often the call is made", "调用的次数"),
  example: 1,
  default: 1,
});

const inEnv = (by: string, times: number): string =>
  `in env ${by}${times > 1 ? `, called ${times} times,` : ""}`;

/** Gives the answer of the last time. */
const repeated = <Answer>(length: number, call: () => Answer): Answer =>
  Array.from({ length }, call).at(-1)!;

const operations = {
  send: treeOperation({
    function: "sys_msg_send",
    summary: text("Sends a message, with a page at `va`", "发送消息，可附带 va 处的页"),
    fields: {
      by,
      to: field.oneOf(["b", "a", "c", "unused_id"], text("The receiver", "接收者")),
      value: field.word(text("The value", "消息的值"), "0x12345678"),
      va,
      perm: field.perm,
      times,
    },
    describe: ({ by, to, value, va, perm, times }) =>
      `msg_send(${to}, ${hex(value)}, ${va}, ${perm}) ${inEnv(by, times)}`,
    run({ by, to, value, va, perm, times }, kernel) {
      const id = NAMES.includes(to) ? envOf(kernel, to).id : UNUSED_ID;
      const env = caller(kernel, by, "sys_msg_send");
      if (!mos.illegal(+va) && mos.nothingAt(kernel, env.pgdir, +va)) {
        mos.mapNewPage(kernel, +va, mos.PTE_D, env);
      }
      const args = [id, value, +va, mos.PERMISSIONS[perm]];
      return repeated(times, () => {
        const end = mos.callInProgram(kernel, by, "msg_send", args);
        const mail = mailOf(kernel);
        if (end.value >= 0 && mail.free.length > 0) post(mail, messageOf(kernel, args));
        return { value: end.value };
      });
    },
  }),

  recv: treeOperation({
    function: "sys_msg_recv",
    summary: text("Receives the oldest message", "接收最早的消息"),
    fields: {
      by,
      va,
      nulls: field.flag(text("Whether the outputs are NULL", "输出参数是否为 NULL")),
      times,
    },
    describe: ({ by, va, nulls, times }) => {
      const args = nulls ? `NULL, NULL, ${va}, NULL` : `&whom, &value, ${va}, &perm`;
      return `msg_recv(${args}) ${inEnv(by, times)}`;
    },
    run({ by, va, nulls, times }, kernel) {
      const env = caller(kernel, by, "sys_msg_recv");
      return repeated(times, () => {
        const out = mos.place(kernel, env, new Uint8Array(12).fill(0xa5));
        const [whom, value, perm] = [0, 4, 8].map((offset) => nulls ? 0 : out + offset);
        const end = mos.callInProgram(kernel, by, "msg_recv", [whom, value, +va, perm]);
        const message = end.value === 0 ? take(mailOf(kernel), env.id) : undefined;
        const received = message && { from: hex(message.from), received: hex(message.value) };
        return { value: end.value, ...received };
      });
    },
  }),

  status: treeOperation({
    function: "sys_msg_status",
    summary: text("Asks what has become of a message", "查询消息的状态"),
    fields: {
      by,
      id: mos.integerField(0, 1 << 30, { description: text("Its id", "消息的 id"), example: NMSG }),
    },
    describe: ({ by, id }) => `msg_status(${id}) in env ${by}`,
    run({ by, id }, kernel) {
      caller(kernel, by, "sys_msg_status");
      return { value: mos.callInProgram(kernel, by, "msg_status", [id]).value };
    },
  }),

  map: treeOperation({
    function: "page_insert",
    summary: text("Maps a new page, and loads it into the TLB", "映射新的一页，并载入 TLB"),
    fields: { by, va: legalVa },
    describe: ({ by, va }) => `page_insert(${by}, a new page, ${va})`,
    run({ by, va }, kernel) {
      const env = envOf(kernel, by);
      mos.mapNewPage(kernel, +va, mos.PTE_D, env);
      mos.loadTlb(kernel, env.pgdir, env.asid, +va);
    },
  }),
};

const send = (more: Omit<Step, "op"> = {}): Step => ({ op: "send", value: 0x12345678, ...more });
const recv = (more: Omit<Step, "op"> = {}): Step => ({ op: "recv", by: "b", ...more });
/** With NULL outputs, so that a wrong sender or permission does not cost every point. */
const drop = (more: Omit<Step, "op"> = {}): Step => recv({ nulls: 1, ...more });
const map = (by: string, va: string): Step => ({ op: "map", by, va });
const status = (...ids: number[]): Step[] => ids.map((id) => ({ op: "status", id }));

export default mos.defineTreeExercise({
  id: "msg",
  title: text("Message queues", "消息队列"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 4,
    starter: "starter",
    solution: "solution",
    blanks: ["send", "recv", "status"]
      .map((name) => ({ name: `sys_msg_${name}`, file: "kern/syscall_all.c", skeletons: [] })),
  },
  contracts: CONTRACTS,
  operations,
  points: [
    [
      text("Values, in order", "按顺序传递值"),
      20,
      [
        send({ perm: "0" }),
        recv(),
        send({ by: "b", to: "a", value: 0xfffffffe }),
        recv({ by: "a" }),
      ],
      [
        send({ value: 1 }),
        send({ by: "c", value: 2 }),
        send({ to: "a", value: 3 }),
        send(),
        recv(),
        drop(),
        recv({ by: "a" }),
        recv(),
      ],
    ],
    [
      text("Refusals", "错误返回值"),
      15,
      [
        drop(),
        send({ to: "unused_id" }),
        send(),
        ...ILLEGAL.flatMap((va) => [send({ va }), drop({ va })]),
        drop(),
        drop(),
        drop({ va: ILLEGAL[0] }),
      ],
      [
        send({ times: NMSG }),
        send(),
        send({ to: "unused_id" }),
        send({ to: "unused_id", va: ILLEGAL[0] }),
      ],
    ],
    [
      text("Pages", "传递页"),
      20,
      [
        send({ va: HERE }),
        drop({ va: THERE }),
        send({ by: "b", to: "c", va: THERE, perm: "0" }),
        recv({ by: "c", va: HERE }),
      ],
      [send({ va: HERE }), map("b", THERE), drop({ va: THERE }), send(), drop({ va: THERE })],
      [send(), drop(), send({ by: "c", va: HERE }), map("b", THERE), drop({ va: THERE })],
    ],
    [
      text("A message holds its page", "消息持有页的引用"),
      15,
      [send({ va: HERE }), map("a", HERE), drop({ va: THERE })],
      [send({ va: HERE }), send({ va: HERE }), drop(), map("a", HERE), drop()],
    ],
    [
      text("Blocks are used again", "控制块的复用"),
      15,
      [
        send({ va: HERE }),
        drop({ va: HERE }),
        send({ times: NMSG - 1 }),
        drop({ times: NMSG - 1 }),
        send(),
        drop({ va: THERE }),
      ],
    ],
    [
      "msg_status",
      15,
      [
        ...status(0, NMSG),
        send(),
        ...status(NMSG, NMSG, 0, NMSG + 1, 2 * NMSG),
        drop(),
        ...status(NMSG),
      ],
      [send(), drop(), send({ times: NMSG }), ...status(NMSG, 2 * NMSG, 2 * NMSG - 1, 3 * NMSG)],
    ],
  ],
});
