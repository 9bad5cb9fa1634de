// Lab 5: from a program to a device register, and the disk driver.
import { hex } from "../../hex.ts";
import { type Finding, finding, UTOP } from "../../mos/mod.ts";
import {
  applying,
  type Contract,
  type Contracts,
  E_INVAL,
  type InnerCall,
  type Kernel,
  type Refusal,
  UTEMP,
  wrongBytes,
  wrongResult,
} from "../trees/mod.ts";
import { wrongArguments } from "./syscall_path.ts";

export const CONSOLE_PORTS = { start: 0x180003f8, length: 32 };
export const IDE_PORTS = { start: 0x180001f0, length: 8 };
export const SECTOR_BYTES = 512;

/** Why a device call must give -E_INVAL. */
export function deviceRefusals(va: number, pa: number, length: number): Refusal[] {
  const isDevice = [CONSOLE_PORTS, IDE_PORTS]
    .some((ports) => pa >= ports.start && pa + length <= ports.start + ports.length);
  return applying(
    ![1, 2, 4].includes(length) && [E_INVAL, "the length is not 1, 2 or 4", "长度不是 1、2 或 4"],
    !isDevice &&
      [
        E_INVAL,
        `${hex(pa)} is neither the console's nor the disk's`,
        `${hex(pa)} 不属于串口或磁盘`,
      ],
    (va < UTEMP || va + length > UTOP) &&
      [E_INVAL, `${hex(va)} is not an env's address`, `${hex(va)} 不是合法的用户地址`],
  );
}

const DEVICE_CALL: Contract = {
  begin(_kernel, [va, pa, length]) {
    const refusals = deviceRefusals(va, pa, length);
    if (refusals.length === 0 && (va | pa) % length !== 0) return undefined;
    return (end) => [wrongResult(end, refusals)];
  },
};

export function notCalled(name: string): Finding {
  return finding("syscall", `did not reach ${name}`, `没有到达 ${name}`);
}

function callOf(address: number | undefined, calls: InnerCall[]): InnerCall | undefined {
  for (const call of calls) {
    const found = call.address === address ? call : callOf(address, call.inner);
    if (found) return found;
  }
}

function stubOf(handler: string): Contract {
  return {
    programs: "all",
    relays: true,
    begin: (kernel, args) =>
      function* ({ how, value, inner }) {
        if (!inner) return;
        const call = callOf(kernel.image.find(handler), inner) ??
          callOf(kernel.image.find("moslab_probe"), inner);
        yield call && wrongArguments(call.args, args.slice(0, 3));
        if (how !== "returned") return;
        yield call ? wrongResult({ how, value }, [], call.value) : notCalled(handler);
      },
  };
}

/** Undefined if the disk has no such sectors. */
function sectors(kernel: Kernel, [disk, sector, , count]: number[]): Uint8Array | undefined {
  if (disk !== 0 && disk !== 1) return undefined;
  const bytes = kernel.machine.disk(disk, sector * SECTOR_BYTES, count * SECTOR_BYTES);
  return bytes?.length === count * SECTOR_BYTES ? bytes : undefined;
}

/** The first sector of `found`, which starts at `sector`, that is not as `due` has it. */
export function wrongSector(
  disk: number,
  sector: number,
  found: Uint8Array,
  due: Uint8Array,
): Finding | false {
  const at = due.findIndex((byte, index) => byte !== found[index]);
  const [number, offset] = [sector + Math.floor(at / SECTOR_BYTES), at % SECTOR_BYTES];
  return at >= 0 && finding(
    "sector",
    `left byte ${offset} of sector ${number} on disk ${disk} as ${found[at]}, not ${due[at]}`,
    `使磁盘 ${disk} 第 ${number} 扇区的第 ${offset} 字节为 ${found[at]}，应为 ${due[at]}`,
  );
}

export const DEVICES: Contracts = {
  sys_write_dev: DEVICE_CALL,
  sys_read_dev: DEVICE_CALL,
  syscall_write_dev: stubOf("sys_write_dev"),
  syscall_read_dev: stubOf("sys_read_dev"),

  ide_read: {
    programs: "all",
    begin(kernel, args) {
      const due = sectors(kernel, args);
      const to = args[2];
      return () => [due && wrongBytes("sector", to, kernel.bytes(to, due.length), due)];
    },
  },

  ide_write: {
    programs: "all",
    begin(kernel, args) {
      const [disk, sector, from] = args;
      const length = sectors(kernel, args)?.length ?? 0;
      const due = kernel.bytes(from, length);
      return () => [length > 0 && wrongSector(disk, sector, sectors(kernel, args)!, due)];
    },
  },
};
