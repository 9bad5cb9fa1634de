// What each env waits for, told from the functions that it stands in.
import type { Frame, Text, Wait } from "../../api/mod.ts";
import { describeFrame, Scope, type StackFrame } from "../../debug/mod.ts";
import { hex } from "../../hex.ts";
import { type Descriptor, descriptorsOf, FD_TABLE } from "../descriptors.ts";
import { userStackOf } from "../env_stack.ts";
import { type Env, ENV_RUNNABLE, type Envs } from "../envs.ts";
import { PAGE_SIZE } from "../memory.ts";
import { isDirectory } from "../page_tables.ts";
import { nameOfEnv, placeWithCallers, withoutPlumbing } from "../places.ts";
import type { MosTarget } from "../target.ts";

/** So many envs are looked at. A fork bomb has a thousand, all alike. */
const MAX_ENVS = 64;
const NAMED_HOLDERS = 4;
/** The file server is always the second env. */
const SERVER_INDEX = 1;

/** `does` continues a sentence about the env. `remark` is whole. */
interface Cause {
  reason: Wait["reason"];
  does: Text;
  waitsFor?: Env[];
  remark?: Text;
}

export class Waits {
  private readonly live: Env[];

  /** `isFinal` says that nothing can change any more. */
  constructor(
    private readonly target: MosTarget,
    private readonly envs: Envs,
    private readonly isFinal: boolean,
  ) {
    this.live = envs.live().slice(0, MAX_ENVS);
  }

  /** With `saved`, the current env's registers are in its `env_tf` too. */
  all(saved: boolean): Wait[] {
    return this.live.map((env) => {
      const stack = userStackOf(this.target, this.envs, env, saved);
      const { reason, does, waitsFor = [], remark } = this.causeOf(env, stack);
      const frames = stack.map(describeFrame);
      const who = this.identify(env);
      const message = sentence(nameOfEnv(who), does, withoutPlumbing(frames), remark);
      return { ...who, reason, waitsFor: waitsFor.map(({ id }) => hex(id)), message, frames };
    });
  }

  private causeOf(env: Env, stack: StackFrame[]): Cause {
    const frameIn = (name: RegExp): StackFrame | undefined =>
      stack.find((frame) => name.test(frame.function ?? ""));
    if (env.status !== ENV_RUNNABLE) return this.blocked(env, frameIn(/^(serve|fsipc)$/)?.function);
    const pipe = frameIn(/^pipe_(read|write)$/);
    if (pipe) return this.atPipe(env, pipe);
    const send = frameIn(/^ipc_send$/);
    if (send) return this.forEnv("send", this.firstArgument(env, send));
    const wait = frameIn(/^wait$/);
    if (wait) return this.forEnv("exit", this.firstArgument(env, wait));
    if (frameIn(/^(cons_read|syscall_cgetc)$/)) {
      return { reason: "key", does: { en: "waits for a key", zh: "在等待按键" } };
    }
    if (frameIn(/^(ide_read|ide_write|syscall_read_dev)$/)) {
      const does = this.isFinal
        ? {
          en: "polls a device for a status that never comes",
          zh: "在轮询设备，但所等的状态不会出现",
        }
        : { en: "is working with a device", zh: "在访问设备" };
      return { reason: "device", does };
    }
    if (frameIn(/^syscall_yield$/)) {
      return { reason: "yield", does: { en: "keeps yielding", zh: "在反复让出 CPU" } };
    }
    const does = this.isFinal ? { en: "spins", zh: "在空转" } : { en: "is running", zh: "在运行" };
    return { reason: "spin", does };
  }

  private blocked(env: Env, caller: string | undefined): Cause {
    const { envs } = this;
    if (!envs.struct.has("env_ipc_recving") || envs.read(env.index, "env_ipc_recving") === 0) {
      const does = {
        en: "is not runnable, and waits for no message",
        zh: "不可运行，也没有在等消息",
      };
      return { reason: "stopped", does };
    }
    if (caller === "serve") {
      return { reason: "serve", does: { en: "waits for a request", zh: "在等待请求" } };
    }
    if (caller === "fsipc") {
      const waitsFor = this.live.filter(({ index }) => index === SERVER_INDEX);
      const gone = { en: "The file server has ended.", zh: "文件服务进程已经结束。" };
      return {
        reason: "receive",
        does: { en: "waits for the file server's answer", zh: "在等待文件服务进程的回复" },
        waitsFor,
        remark: waitsFor.length === 0 ? gone : undefined,
      };
    }
    const does = this.isFinal
      ? { en: "waits for a message that nobody will send", zh: "在等待一条不会有人发送的消息" }
      : { en: "waits for a message", zh: "在等待消息" };
    return { reason: "receive", does };
  }

  private forEnv(reason: "send" | "exit", id: number | undefined): Cause {
    const waitsFor = this.live.filter((env) => env.id === id);
    const name = waitsFor.length > 0 ? nameOfEnv(this.identify(waitsFor[0])) : undefined;
    const en = name ?? "another env";
    const zh = name ? ` ${name} ` : "另一个进程";
    const does = reason === "send"
      ? { en: `waits for ${en} to receive its message`, zh: `在等待${zh}接收它的消息` }
      : { en: `waits for ${en} to exit`, zh: `在等待${zh}退出` };
    return { reason, does, waitsFor };
  }

  private atPipe(env: Env, frame: StackFrame): Cause {
    const reads = frame.function === "pipe_read";
    const reason = reads ? "pipe_read" : "pipe_write";
    const does = reads
      ? { en: "waits to read from a pipe", zh: "在等待读管道" }
      : { en: "waits to write to a pipe", zh: "在等待写管道" };
    const own = descriptorsOf(this.target, env).filter(({ pipe }) => pipe);
    const address = this.firstArgument(env, frame);
    // An optimised program may have lost the argument.
    const fitting = own.filter(({ number, mode }) =>
      address ? FD_TABLE + number * PAGE_SIZE === address : (mode === "read") === reads
    );
    if (new Set(fitting.map(({ pipe }) => pipe!.page)).size !== 1) return { reason, does };
    const [{ pipe, page }] = fitting;
    const { waiting, capacity } = pipe!;
    if (this.isFinal && (reads ? waiting !== 0 : waiting < capacity)) {
      const remark = {
        en: `The pipe holds ${waiting} of ${capacity} bytes, so it has no cause to wait.`,
        zh: `管道容量为 ${capacity} 字节，现有 ${waiting} 字节，本不必等待。`,
      };
      return { reason, does, remark };
    }
    const holders = this.live.flatMap((other) => descriptorsOf(this.target, other))
      .filter((other) => other.pipe?.page === pipe!.page && other.page !== page);
    const waitsFor = [...new Set(holders.map((holder) => holder.env))];
    return { reason, does, waitsFor, remark: this.otherEnd(env, reads, holders) };
  }

  private otherEnd(waiter: Env, reads: boolean, holders: Descriptor[]): Text {
    const [en, zh] = reads ? ["write end", "写端"] : ["read end", "读端"];
    if (holders.length === 0) {
      return {
        en: `No descriptor of the pipe's ${en} is open, but it does not see that.`,
        zh: `管道的${zh}已没有打开的描述符，但它没有察觉。`,
      };
    }
    const named = holders.slice(0, NAMED_HOLDERS).map(({ env, number }) => {
      const name = env.id === waiter.id ? undefined : nameOfEnv(this.identify(env));
      return {
        en: name ? `descriptor ${number} of ${name}` : `its own descriptor ${number}`,
        zh: name ? `${name} 的描述符 ${number}` : `它自己的描述符 ${number}`,
      };
    });
    return {
      en: `The pipe's ${en} has not been closed: ${named.map(({ en }) => en).join(", ")}.`,
      zh: `管道的${zh}还没有关闭：${named.map(({ zh }) => zh).join("、")}。`,
    };
  }

  private firstArgument({ pgdir }: Env, frame: StackFrame): number | undefined {
    return new Scope(this.target.within(pgdir), frame).locals()[0]?.number;
  }

  private identify({ id, pgdir }: Env): { env: string; program?: string } {
    const program = isDirectory(pgdir) ? this.target.programIn(pgdir)?.name : undefined;
    return { env: hex(id), ...program && { program } };
  }
}

function sentence(subject: string, does: Text, frames: Frame[], remark?: Text): Text {
  const place = frames.length > 0 ? placeWithCallers(frames) : undefined;
  return {
    en: `${subject} ${does.en}${place ? `, in ${place.en}` : ""}.${remark ? ` ${remark.en}` : ""}`,
    zh: `${subject} ${does.zh}${place ? `，位于 ${place.zh}` : ""}。${remark?.zh ?? ""}`,
  };
}
