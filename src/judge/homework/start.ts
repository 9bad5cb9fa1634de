// Lab 1: where the kernel is linked, and how it starts.
import { hex } from "../../hex.ts";
import { finding, KSTACKTOP, PAGE_SIZE } from "../../mos/mod.ts";
import {
  type Check,
  type Contracts,
  differs,
  KERNBASE,
  type Kernel,
  minor,
  unloadable,
  wrongBytes,
} from "../trees/mod.ts";

/** The size of the driver's `moslab_buffer`, which is all the bss that lab 1 has. */
export const BUFFER_BYTES = 8192;

function clearsBuffer({ image }: Kernel): boolean {
  const buffer = image.address("moslab_buffer");
  const [start = Infinity, end = 0] = ["bss_start", "bss_end"].map((name) => image.find(name));
  return start <= buffer && buffer + BUFFER_BYTES <= end;
}

export function layoutCheck(kernel: Kernel): Check {
  return function* () {
    const { image } = kernel;
    yield unloadable(kernel);
    const text = Math.min(...["elf_from", "_start", "mips_init"].map((it) => image.address(it)));
    yield (text < KERNBASE || text >= KERNBASE + PAGE_SIZE) &&
      differs("layout", ".text", text, KERNBASE);
    for (const [section, symbol] of [[".data", "moslab_out"], [".bss", "moslab_buffer"]]) {
      const address = image.address(symbol);
      yield (address < text || address >= KSTACKTOP) && finding(
        "layout",
        `puts ${section} near ${hex(address)}, not after .text`,
        `把 ${section} 放在了 ${hex(address)} 附近，而不是 .text 之后`,
      );
    }
    yield !clearsBuffer(kernel) && finding(
      "layout",
      "does not put .bss between bss_start and bss_end, so it is never cleared",
      "没有把 .bss 放在 bss_start 与 bss_end 之间，因此它不会被清零",
    );
  };
}

export const START: Contracts = {
  _start: {
    until: ({ image }) => [image.address("mips_init")],
    begin: (kernel) =>
      function* ({ how, judged }) {
        yield how !== "arrived" &&
          finding("start", "never went to mips_init", "没有跳转到 mips_init");
        if (!judged) return;
        const { machine, image } = kernel;
        const sp = machine.getRegister("sp");
        yield (sp > KSTACKTOP || sp <= KSTACKTOP - PAGE_SIZE || sp % 4 !== 0) &&
          minor(differs("stack", "sp", sp, KSTACKTOP));
        const bss = image.address("moslab_buffer");
        const zeros = new Uint8Array(clearsBuffer(kernel) ? BUFFER_BYTES : 0);
        yield minor(wrongBytes("bss", bss, kernel.bytes(bss, zeros.length), zeros));
      },
  },
};
