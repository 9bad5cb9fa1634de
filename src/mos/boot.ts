import { type BootOptions, DRIVES, type Elf, Machine } from "../machine/mod.ts";
import { attachmentsOf } from "./attachments.ts";

/** The machine at the reset, with the image's disks and input unless `options` has others. */
export function bootImage(elf: Elf, options: BootOptions & { input?: string }): Machine {
  const attached = attachmentsOf(elf.bytes);
  const disks = DRIVES.map((drive) => options.disks?.[drive] ?? attached.disks[drive]);
  const machine = Machine.boot(elf, { ...options, disks });
  const { input = attached.input } = options;
  if (input) machine.type(new TextEncoder().encode(input));
  return machine;
}
