import { hex } from "../../hex.ts";
import { RAM_BYTES } from "../memory/arena.ts";
import { badElf, entriesOf, type Header, sliceOf } from "./header.ts";

const PROGRAM_HEADER_BYTES = 32;
const TYPE_LOAD = 1;

/** `size` bytes of RAM at the physical `address`: first `bytes`, then zeros. */
export interface Segment {
  address: number;
  bytes: Uint8Array;
  size: number;
}

/** The loadable segments in rising order. They lie in RAM and do not overlap. */
export function readSegments(file: Uint8Array, header: Header): Segment[] {
  const segments: Segment[] = [];
  const { programHeaders } = header;
  for (
    const entry of entriesOf(file, programHeaders, PROGRAM_HEADER_BYTES, {
      en: "its program headers",
      zh: "程序头表",
    })
  ) {
    const [type, offset] = [entry.u32(), entry.u32()];
    entry.skip(4);
    const [loadAddress, fileBytes, size] = [entry.u32(), entry.u32(), entry.u32()];
    if (type !== TYPE_LOAD || size === 0) continue;
    const what = { en: `the segment at ${hex(loadAddress)}`, zh: `位于 ${hex(loadAddress)} 的段` };
    if (fileBytes > size) {
      throw badElf(
        {
          en:
            `The ELF file is damaged: ${what.en} holds ${fileBytes} bytes but has room for ${size}. ` +
            "Build it again.",
          zh:
            `这个 ELF 文件已损坏：${what.zh}有 ${fileBytes} 字节，却只能容纳 ${size} 字节。请重新构建。`,
        },
      );
    }
    const address = physicalAddress(loadAddress, size);
    segments.push({ address, bytes: sliceOf(file, offset, fileBytes, what), size });
  }
  if (segments.length === 0) {
    throw badElf({
      en: "The ELF file has no segment to load. Check the linker script.",
      zh: "这个 ELF 文件没有可装入的段。请检查链接脚本。",
    });
  }
  segments.sort((a, b) => a.address - b.address);
  checkDisjoint(segments);
  return segments;
}

function physicalAddress(loadAddress: number, size: number): number {
  const inKseg0OrKseg1 = loadAddress >>> 30 === 2;
  const address = inKseg0OrKseg1 ? loadAddress & 0x1fffffff : loadAddress;
  if (address + size > RAM_BYTES) {
    throw badElf(
      {
        en: `The segment at ${hex(loadAddress)} (${size} bytes) lies outside RAM, which is ` +
          `0x80000000 to ${hex(0x80000000 + RAM_BYTES)}. Check the linker script.`,
        zh: `位于 ${hex(loadAddress)} 的段（${size} 字节）不在内存范围 ` +
          `0x80000000 到 ${hex(0x80000000 + RAM_BYTES)} 之内。请检查链接脚本。`,
      },
    );
  }
  return address;
}

function checkDisjoint(sorted: Segment[]): void {
  const clash = sorted.find((segment, index) =>
    index > 0 && segment.address < sorted[index - 1].address + sorted[index - 1].size
  );
  if (clash) {
    throw badElf(
      {
        en: `Two segments overlap at physical address ${
          hex(clash.address)
        }. Check the linker script.`,
        zh: `有两个段在物理地址 ${hex(clash.address)} 处重叠。请检查链接脚本。`,
      },
    );
  }
}
