import { runOnConsole } from "./console_run.ts";
import { createFile } from "./files.ts";
import { parseQemuFlags } from "./qemu_flags.ts";
import { note } from "./stdio.ts";

export const usage = `Usage: moslab qemu FLAG...

Stands in for qemu-system-mipsel: make run QEMU="moslab qemu"

  -kernel FILE     the ELF image to run
  -drive file=FILE[,index=0..3 | ,bus=0|1,unit=0|1][,snapshot=on|off][,cache=MODE]
                   [,if=ide][,format=raw][,media=disk][,id=NAME]
  -hda FILE, -hdb FILE, -hdc FILE, -hdd FILE
                   the four IDE disks. The guest's writes go to the files
  -snapshot        leave the disks' files unchanged, but for those with snapshot=off
  -serial WHERE    the console: mon:stdio (the default), stdio, pty, file:PATH, null or none
  --check          watch MOS's invariants, and name the line that breaks one (not QEMU's)
  -d int           log exceptions on standard error
  -D FILE          log to FILE instead
  -s               listen for gdb on 127.0.0.1:1234
  -gdb tcp::PORT   the same on another port
  -S               hold the machine until gdb resumes it
  -M malta, -cpu 4Kc, -m 64, -smp 1, -nographic, -no-reboot, -display none, -monitor none,
  -nic none, -net none, -vga none
                   accepted: they describe the only machine there is

Ctrl-A X quits, and Ctrl-A H helps. The exit status is 0 when the kernel halts and 1 when it crashes.`;

export async function main(args: string[]): Promise<number> {
  const { otherSerials, emptyFiles, ...options } = parseQemuFlags(args);
  for (const device of otherSerials) {
    note(`The board has one serial port, so -serial ${device} gets nothing.`);
  }
  for (const path of emptyFiles) createFile(path).close();
  return await runOnConsole(options);
}
