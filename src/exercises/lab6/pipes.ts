// Steps on one pipe, which "a" reads and "b" writes. What goes in must come out. How the ring keeps
// it is left open, and is looked at only to tell which of the two functions lost a byte.
import {
  beginInProgram,
  callInProgram,
  dataAddress,
  type End,
  type Field,
  field,
  type Finding,
  finding,
  integerField,
  type Kernel,
  notNow,
  place,
  restAt,
  runEnv,
  Struct,
  type Text,
  text,
  treeOperation,
} from "moslab";
import {
  agent,
  blame,
  descriptorAddress,
  dropEnd,
  type Ends,
  mustBeWritten,
  newPipe,
  PIPE_SIZE,
  type PipeEnd,
  stream,
} from "./cast.ts";

const HOLDERS = { read: "a", write: "b" } as const;
const LONGEST = 200;
/** A call still under way after so many turns waits. That allows a yield after every byte. */
export const TURNS = PIPE_SIZE + 16;
/** How many bytes the writer sends to a reader that waits. */
const LATE_BYTES = 5;
const UNTOUCHED = 0xa5;
/** How much of the reader's buffer beyond the length must stay as it is. */
const GUARD_BYTES = 16;

interface Pipe {
  ends?: Ends;
  closed: PipeEnd[];
  /** How many bytes have gone each way. */
  read: number;
  written: number;
}

type OpenPipe = Required<Pipe>;

const length = integerField(1, LONGEST, {
  description: text("How many bytes", "字节数"),
  example: 10,
  default: 10,
});
const end = field.oneOf(["read", "write"], text("Which end of the pipe", "管道的哪一端"));

function pipeOf(kernel: Kernel, subject: string, needed: PipeEnd): OpenPipe {
  const pipe = kernel.remembered<Pipe>("pipe", { closed: [], read: 0, written: 0 });
  if (pipe.closed.includes(needed)) {
    throw notNow("closed", text(`The ${needed} end is closed.`, "管道的这一端已经关闭。"));
  }
  pipe.ends ??= newPipe(kernel, subject, { a: ["read"], b: ["write"] });
  return pipe as OpenPipe;
}

function close(kernel: Kernel, pipe: OpenPipe, end: PipeEnd): void {
  dropEnd(kernel, kernel.env(HOLDERS[end]), pipe.ends[end]);
  pipe.closed.push(end);
}

/** Starts the call of an end's holder, and gives the address of its buffer. */
function begin(
  kernel: Kernel,
  { ends }: OpenPipe,
  end: PipeEnd,
  bytes: Uint8Array,
  count: number,
): number {
  const name = `pipe_${end}`;
  mustBeWritten(kernel, name);
  const buffer = place(kernel, agent(kernel, HOLDERS[end], name), bytes);
  beginInProgram(kernel, name, [descriptorAddress(ends[end]), buffer, count, 0]);
  return buffer;
}

function goOn(kernel: Kernel, end: PipeEnd): End {
  return runEnv(kernel, HOLDERS[end], `pipe_${end}`, { mayWait: TURNS });
}

/** Where the pipe keeps a field, in the writer's address space, if its struct is the skeleton's. */
function fieldAt(kernel: Kernel, { ends }: OpenPipe, name: string): number | undefined {
  const struct = Struct.of(kernel.programOf(kernel.env("b"))!.elf, "Pipe", [name]);
  return struct && dataAddress(ends.write) + struct.offset(name);
}

function bytesOf(kernel: Kernel, pipe: OpenPipe, name: string, length: number): Uint8Array {
  const address = fieldAt(kernel, pipe, name);
  return address ? kernel.bytes(address, length, kernel.env("b").pgdir) : new Uint8Array();
}

function positionOf(kernel: Kernel, pipe: OpenPipe, name: string): number | undefined {
  const bytes = bytesOf(kernel, pipe, name, 4);
  return bytes.length === 4 ? new Uint32Array(bytes.buffer)[0] : undefined;
}

/** Whether the bytes not yet read lie where the skeleton's comments put them. */
function isInOrder(kernel: Kernel, pipe: OpenPipe): boolean {
  const { read, written } = pipe;
  const ring = bytesOf(kernel, pipe, "p_buf", PIPE_SIZE);
  return positionOf(kernel, pipe, "p_wpos") === written &&
    stream(read, written - read).every((byte, index) => ring[(read + index) % PIPE_SIZE] === byte);
}

/** Empties the pipe. Where it can, it does without `pipe_read`, so that `pipe_write` stands alone. */
function drain(kernel: Kernel, pipe: OpenPipe): void {
  if (pipe.read === pipe.written) return;
  if (!isInOrder(kernel, pipe) || positionOf(kernel, pipe, "p_rpos") !== pipe.read) {
    return void read(kernel, pipe, LONGEST, "nothing");
  }
  pipe.read = pipe.written;
  const position = new Uint8Array(Uint32Array.of(pipe.read).buffer);
  kernel.setBytes(fieldAt(kernel, pipe, "p_rpos")!, position, kernel.env("b").pgdir);
}

function beginRead(kernel: Kernel, pipe: OpenPipe, length: number): number {
  return begin(kernel, pipe, "read", new Uint8Array(length + GUARD_BYTES).fill(UNTOUCHED), length);
}

/** Lets the read end. It must give `due` bytes. */
function finishRead(
  kernel: Kernel,
  pipe: OpenPipe,
  buffer: number,
  length: number,
  due: number,
): void {
  const held = pipe.written - pipe.read;
  const state = pipe.closed.includes("write")
    ? text(`the pipe held ${held} bytes and was closed`, `管道中有 ${held} 字节且写端已关闭`)
    : text(`the pipe held ${held} bytes`, `管道中有 ${held} 字节`);
  const wasInOrder = pipe.closed.includes("write") || isInOrder(kernel, pipe);
  const ended = goOn(kernel, "read");
  const bytes = kernel.bytes(buffer, length + GUARD_BYTES, kernel.env("a").pgdir);
  const wanted = stream(pipe.read, due);
  const wrong = bytes.findIndex((byte, index) => byte !== (wanted[index] ?? UNTOUCHED));
  const found = [
    wrongCount(ended, due, state),
    wrong >= 0 && wrong < due && finding(
      "bytes",
      `gave ${bytes[wrong]} as byte ${pipe.read + wrong} of the stream, not ${wanted[wrong]}`,
      `读到的第 ${pipe.read + wrong} 个字节是 ${bytes[wrong]}，应为 ${wanted[wrong]}`,
    ),
    bytes.subarray(length).some((byte) => byte !== UNTOUCHED) &&
    finding("overrun", "wrote past the end of the buffer", "写到了缓冲区之外"),
  ].find((it) => !!it);
  if (found && !wasInOrder) blame("pipe_write", MISPLACED);
  blame("pipe_read", found);
  pipe.read += due;
}

const MISPLACED = finding(
  "bytes",
  "did not leave its bytes in order in p_buf, with p_wpos counting them",
  "没有把数据依次放入 p_buf 并用 p_wpos 计数",
);

function mustWait(kernel: Kernel, end: PipeEnd): void {
  const { how, value } = goOn(kernel, end);
  const [en, zh] = end === "read" ? ["empty", "空"] : ["full", "满"];
  blame(
    `pipe_${end}`,
    how !== "waiting" && finding(
      "no_wait",
      `returned ${value}, but must wait while the pipe is ${en} and its other end is open`,
      `返回了 ${value}，但管道已${zh}且另一端未关闭时应当等待`,
    ),
  );
}

function wrongCount({ how, value }: End, due: number, { en, zh }: Text): Finding | false {
  if (how === "waiting") return finding("waits", `kept waiting, though ${en}`, `在${zh}时仍在等待`);
  return value !== due &&
    finding(
      "result",
      `returned ${value}, not ${due}, when ${en}`,
      `在${zh}时返回了 ${value}，应为 ${due}`,
    );
}

function wouldWait(): Error {
  const en = 'That call would wait for ever. Say what the other env does "meanwhile".';
  return notNow(
    "would_wait",
    text(en, "这次调用会一直等待。请用 meanwhile 指定另一个进程做什么。"),
  );
}

/** Runs one env's call while the other, which is in a call of its own, gets no turn. */
function whileHeld(kernel: Kernel, held: PipeEnd, call: () => void): void {
  const env = kernel.env(HOLDERS[held]);
  restAt(kernel, env, kernel.envs.read(env.index, "env_tf.cp0_epc"));
  call();
  delete kernel.progress.rests![env.id];
}

function read(kernel: Kernel, pipe: OpenPipe, length: number, meanwhile: string): number {
  const waits = pipe.written === pipe.read && !pipe.closed.includes("write");
  if (waits && meanwhile === "nothing") throw wouldWait();
  const buffer = beginRead(kernel, pipe, length);
  if (waits) {
    mustWait(kernel, "read");
    if (meanwhile === "close") close(kernel, pipe, "write");
    else whileHeld(kernel, "read", () => write(kernel, pipe, LATE_BYTES, "nothing"));
  }
  const due = Math.min(length, pipe.written - pipe.read);
  finishRead(kernel, pipe, buffer, length, due);
  return due;
}

function write(kernel: Kernel, pipe: OpenPipe, length: number, meanwhile: string): number {
  const start = pipe.written;
  const room = PIPE_SIZE - (start - pipe.read);
  const wasClosed = pipe.closed.includes("read");
  if (length > room && !wasClosed && meanwhile === "nothing") throw wouldWait();
  const isCounted = positionOf(kernel, pipe, "p_wpos") === start;
  begin(kernel, pipe, "write", stream(start, length), length);
  while (!pipe.closed.includes("read") && start + length > pipe.read + PIPE_SIZE) {
    mustWait(kernel, "write");
    pipe.written = pipe.read + PIPE_SIZE;
    if (meanwhile === "close") close(kernel, pipe, "read");
    else whileHeld(kernel, "write", () => drain(kernel, pipe));
  }
  const ended = goOn(kernel, "write");
  let due = length;
  let state = text("there was room for all", "管道能容纳全部数据");
  if (pipe.closed.includes("read")) {
    const put = isCounted ? positionOf(kernel, pipe, "p_wpos")! - start : ended.value;
    const overrun = finding(
      "overrun",
      `put ${put} bytes into a pipe that had room for ${room}`,
      `向只能容纳 ${room} 字节的管道写入了 ${put} 字节`,
    );
    blame("pipe_write", isCounted && put > room && overrun);
    due = Math.min(room, length);
    // A writer may give up as soon as it sees that nobody will read.
    if (wasClosed && put >= 0 && put < due) due = put;
    state = text(`the read end was closed after ${due} bytes`, `写入 ${due} 字节后读端已关闭`);
  }
  blame("pipe_write", wrongCount(ended, due, state));
  pipe.written = start + due;
  return due;
}

/** Sends bytes through a new pipe in plain ways, and blames the function that goes wrong. */
export function tryNewPipe(kernel: Kernel): void {
  delete kernel.progress.own?.pipe;
  const pipe = pipeOf(kernel, "pipe_write", "write");
  read(kernel, pipe, LONGEST, "write");
  write(kernel, pipe, 2 * PIPE_SIZE, "read");
  read(kernel, pipe, LONGEST, "nothing");
}

const meanwhile = <Deed extends string>(deed: Deed): Field<Deed | "nothing" | "close"> =>
  field.oneOf(
    ["nothing", deed, "close"],
    text("What the other env does if the call waits", "调用等待时另一个进程做什么"),
  );

export const PIPE_OPERATIONS = {
  pipe_write: treeOperation({
    function: "pipe_write",
    summary: text("Has b write to the pipe", "让 b 写管道"),
    fields: { length, meanwhile: meanwhile("read") },
    describe: ({ length }) => `pipe_write(fd, buffer, ${length}, 0) in env b`,
    run: ({ length, meanwhile }, kernel) => (
      { value: write(kernel, pipeOf(kernel, "pipe_write", "write"), length, meanwhile) }
    ),
  }),

  pipe_read: treeOperation({
    function: "pipe_read",
    summary: text("Has a read from the pipe", "让 a 读管道"),
    fields: { length, meanwhile: meanwhile("write") },
    describe: ({ length }) => `pipe_read(fd, buffer, ${length}, 0) in env a`,
    run: ({ length, meanwhile }, kernel) => (
      { value: read(kernel, pipeOf(kernel, "pipe_read", "read"), length, meanwhile) }
    ),
  }),

  drain: treeOperation({
    function: "pipe_write",
    summary: text("Takes all bytes out of the pipe, and checks them", "取出并检查管道中的全部数据"),
    fields: {},
    describe: () => "/* a empties the pipe */",
    run: (_args, kernel) => drain(kernel, pipeOf(kernel, "pipe_write", "read")),
  }),

  pipe_is_closed: treeOperation({
    function: "_pipe_is_closed",
    summary: text("Asks whether the pipe's other end is closed", "询问管道的另一端是否已关闭"),
    fields: { end },
    describe: ({ end }) => `_pipe_is_closed(fd, pipe) in env ${HOLDERS[end]}`,
    run({ end }, kernel) {
      const { ends } = pipeOf(kernel, "_pipe_is_closed", end);
      const args = [descriptorAddress(ends[end]), dataAddress(ends[end])];
      return { value: callInProgram(kernel, HOLDERS[end], "_pipe_is_closed", args).value };
    },
  }),

  close: treeOperation({
    function: "page_remove",
    summary: text("Takes an end of the pipe from its env", "关闭管道的一端"),
    fields: { end },
    describe: ({ end }) => `/* ${HOLDERS[end]} closes the ${end} end */`,
    run: ({ end }, kernel) => close(kernel, pipeOf(kernel, "pipe", end), end),
  }),
};
