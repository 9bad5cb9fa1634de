// The operations on device registers and on sectors.
import {
  callInProgram,
  CONSOLE_PORTS,
  deviceRefusals,
  type End,
  field,
  type Finding,
  finding,
  hex,
  hold,
  IDE_PORTS,
  integerField,
  judgeCall,
  type Kernel,
  lacking,
  notCalled,
  notNow,
  type Operation,
  outWord,
  place,
  SECTOR_BYTES,
  setUp,
  syscallCount,
  text,
  treeOperation,
  wrongArguments,
  wrongBytes,
  wrongResult,
  wrongSector,
} from "moslab";
import { CLIENT, clientAtRest, SERVER, serverAtRest } from "./server.ts";

const IDE_DATA = IDE_PORTS.start;
const IDE_ADDRESS = [3, 4, 5, 6].map((offset) => IDE_PORTS.start + offset);
/** Registers that only keep what is written: the disk's count and address, the console's spare. */
const PLAIN_PORTS = [IDE_DATA + 2, ...IDE_ADDRESS.slice(0, 3), CONSOLE_PORTS.start + 7];

/** At the console, the first is a letter, and the others are harmless in the next registers. */
const BUFFER = Uint8Array.of(0x4d, 0x02, 0x01, 0x03, 0xb4, 0xb5, 0xb6, 0xb7, 0xb8);
const SUPER_SECTOR = 8;

const pa = field.word(text("A physical address", "物理地址"), "0x180001f3");
const len = integerField(1, 8, { description: text("Bytes", "字节数"), example: 1, default: 1 });
const va = field.oneOf(
  ["buffer", "0x003fdffc", "0x7f400000", "0x80000000"],
  text("The env's own buffer, or an address that is not its own", "进程的缓冲区，或不属于它的地址"),
);

function readPorts(kernel: Kernel, ports: number[]): number[] {
  return ports.map((port) => setUp(kernel, "moslab_in", [port]).value);
}

/** One access to the data register moves exactly one word of a sector. */
function moveWord(kernel: Kernel, name: string, buffer: number, writing: number): End {
  setUp(kernel, "moslab_start_sector", [writing, writing, SUPER_SECTOR]);
  const end = judgeCall(kernel, name, [buffer, IDE_DATA, 4]);
  const moved = SECTOR_BYTES - setUp(kernel, "moslab_finish_sector", [writing]).value;
  const onDisk = kernel.machine.disk(writing ? 1 : 0, SUPER_SECTOR * SECTOR_BYTES, 4);
  if (!onDisk) throw lacking(writing ? "empty.img" : "fs.img");
  return hold(name, function* () {
    yield moved !== 4 && finding(
      "access",
      `made the disk move ${moved} bytes, not 4: its data register takes one access of a word`,
      `使磁盘传输了 ${moved} 字节，应为 4 字节：其数据寄存器需要恰好一次按字访问`,
    );
    if (writing) return yield wrongSector(1, SUPER_SECTOR, onDisk, BUFFER.subarray(0, 4));
    const due = Uint8Array.of(...onDisk, ...BUFFER.subarray(4));
    yield wrongBytes("access", buffer, kernel.bytes(buffer, due.length), due);
  }, end);
}

function wrongPort(port: number, found: number, due: number): Finding | false {
  return found !== due && finding(
    "access",
    `left the register at ${hex(port)} as ${found}, not ${due}`,
    `使 ${hex(port)} 处的寄存器为 ${found}，应为 ${due}`,
  );
}

function deviceCall(name: string, writing: number): Operation<Kernel> {
  return treeOperation({
    function: name,
    summary: writing
      ? text("Writes to a device register", "写设备寄存器")
      : text("Reads a device register", "读设备寄存器"),
    fields: { pa, len, va },
    describe: ({ va, pa, len }) => `${name}(${va}, ${hex(pa)}, ${len})`,
    run({ va, pa, len }, kernel) {
      const buffer = place(kernel, clientAtRest(kernel, name), BUFFER);
      const address = va === "buffer" ? buffer : Number(va);
      const isRefused = deviceRefusals(address, pa, len).length > 0;
      if (!isRefused && pa % len !== 0) {
        const en = "The homework leaves an unaligned access open.";
        throw notNow("unaligned", { en, zh: "作业没有规定未对齐访问的行为。" });
      }
      if (!isRefused && pa === IDE_DATA && len === 4) {
        return { value: moveWord(kernel, name, buffer, writing).value };
      }
      // The disk's other registers take no access of a word, which memcpy may or may not split.
      const isWide = len === 4 && pa < CONSOLE_PORTS.start || pa === IDE_DATA + 7;
      const ports = isWide && !isRefused ? [] : PLAIN_PORTS;
      const isHit = (port: number): boolean => !isRefused && port >= pa && port < pa + len;
      setUp(kernel, "moslab_finish_sector", [0]);
      ports.forEach((port, index) => setUp(kernel, "moslab_out_byte", [port, 0x60 + index]));
      const printedBefore = kernel.machine.peekOutput().length;
      const end = judgeCall(kernel, name, [address, pa, len]);
      const letters = kernel.machine.peekOutput().slice(printedBefore);
      const after = readPorts(kernel, ports);

      hold(name, function* () {
        const found = kernel.bytes(buffer, BUFFER.length);
        const due = BUFFER.map((byte, at) => {
          if (writing || !isHit(pa + at)) return byte;
          return ports.includes(pa + at) ? 0x60 + ports.indexOf(pa + at) : found[at];
        });
        yield wrongBytes("access", buffer, found, due);
        for (const [index, port] of ports.entries()) {
          const isWritten = writing && isHit(port);
          yield wrongPort(port, after[index], isWritten ? BUFFER[port - pa] : 0x60 + index);
        }
        // A message of the student's own may have the letter too, so only letters alone count.
        const isPlain = letters.every((letter) => letter === BUFFER[0]);
        yield writing === 1 && isHit(CONSOLE_PORTS.start) && isPlain && letters.length !== 1 &&
          finding(
            "access",
            `sent the console its byte ${letters.length} times, not once`,
            `向串口发送了 ${letters.length} 次该字节，应为 1 次`,
          );
      }, end);
      return { value: end.value };
    },
  });
}

/** The driver's probe stands in for the kernel's function. It keeps its arguments, and sums them. */
function stubCall(name: string, handler: string): Operation<Kernel> {
  const args = [0x00a00000, IDE_DATA + 3, 2];
  return treeOperation({
    function: name,
    summary: text(`Passes three arguments on to ${handler}`, `把三个参数传给 ${handler}`),
    fields: {},
    describe: () => `${name}(${hex(args[0])}, ${hex(args[1])}, ${args[2]})`,
    run(_args, kernel) {
      clientAtRest(kernel, name);
      const [table, real] = ["syscall_table", handler].map((it) => kernel.image.address(it));
      const slot = Array.from({ length: syscallCount(kernel) }, (_, number) => table + 4 * number)
        .find((slot) => kernel.word(slot) === real);
      if (slot === undefined) throw lacking(`syscall_table[${handler.replace("sys", "SYS")}]`);
      const out = outWord(kernel);
      const unset = kernel.word(out);
      kernel.setWord(slot, kernel.image.address("moslab_probe"));
      const end = callInProgram(kernel, CLIENT, name, args);
      kernel.setWord(slot, real);
      const received = [0, 4, 8, 12, 16].map((offset) => kernel.word(out + offset));
      hold(name, () => [
        received.every((word) => word === unset) && notCalled(handler),
        wrongArguments(received, args),
        wrongResult(end, [], received.reduce((sum, word) => sum + word)),
      ], end);
    },
  });
}

function transfer(name: string, writing: boolean): Operation<Kernel> {
  return treeOperation({
    function: name,
    summary: writing ? text("Writes sectors", "写扇区") : text("Reads sectors", "读扇区"),
    fields: {
      disk: field.flag(text("The disk", "磁盘号")),
      sector: integerField(0, 2 ** 28 - 1, {
        description: text("The first sector", "起始扇区号"),
        example: writing ? 4000 : SUPER_SECTOR,
      }),
      count: integerField(1, 16, {
        description: text("How many sectors", "扇区数"),
        example: 1,
        default: 1,
      }),
    },
    describe: ({ disk, sector, count }) => `${name}(${disk}, ${sector}, buffer, ${count})`,
    run({ disk, sector, count }, kernel) {
      const length = count * SECTOR_BYTES;
      const filling = Uint8Array.from({ length: length + 4 }, (_, at) => 1 + (sector + at) % 251);
      const buffer = place(kernel, serverAtRest(kernel, name), filling);
      const stored = (at: number): Uint8Array =>
        kernel.machine.disk(disk ? 1 : 0, at * SECTOR_BYTES, SECTOR_BYTES) ?? new Uint8Array();
      // The disks are small, so only the registers show whether a high address came through.
      const isBeyond = stored(sector + count - 1).length === 0;
      const next = stored(sector + count);
      const args = [disk, sector, buffer, count];
      const end = callInProgram(kernel, SERVER, name, args, { mayPanic: isBeyond });
      const addressed = end.how === "returned" && stored(sector).length === 0 &&
        wrongAddress(kernel, disk, sector + count - 1);
      const rest = buffer + length;
      hold(name, () => [
        addressed,
        wrongBytes("overrun", rest, kernel.bytes(rest, 4), filling.subarray(length)),
        wrongSector(disk, sector + count, stored(sector + count), next),
      ], end);
    },
  });
}

function wrongAddress(kernel: Kernel, disk: number, sector: number): Finding | false {
  const [low, middle, high, device] = readPorts(kernel, IDE_ADDRESS);
  const found = (device & 15) << 24 | high << 16 | middle << 8 | low;
  const drive = device >> 4 & 1;
  return (found !== sector || drive !== disk) && finding(
    "address",
    `asked disk ${drive} for sector ${hex(found)}, not disk ${disk} for ${hex(sector)}`,
    `访问了磁盘 ${drive} 的扇区 ${hex(found)}，应为磁盘 ${disk} 的扇区 ${hex(sector)}`,
  );
}

export const DEVICE_OPERATIONS = {
  sys_write_dev: deviceCall("sys_write_dev", 1),
  sys_read_dev: deviceCall("sys_read_dev", 0),
  syscall_write_dev: stubCall("syscall_write_dev", "sys_write_dev"),
  syscall_read_dev: stubCall("syscall_read_dev", "sys_read_dev"),
  ide_read: transfer("ide_read", false),
  ide_write: transfer("ide_write", true),
};
