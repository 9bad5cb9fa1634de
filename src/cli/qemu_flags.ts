import type { RunOptions } from "./console_run.ts";
import { type Drive, parseDrive, placeDrives } from "./qemu_drives.ts";
import type { SerialTarget } from "./serial_line.ts";
import { parsePort, usageError } from "./usage.ts";

const DEFAULT_GDB_PORT = 1234;

/** Flags that have one meaning on this board: the values accepted, and the one to suggest. */
const FIXED = new Map<string, [RegExp, string]>([
  ["-M", [/^(type=)?malta$/, "malta"]],
  ["-machine", [/^(type=)?malta$/, "malta"]],
  ["-cpu", [/^4Kc$/i, "4Kc"]],
  ["-m", [/^(size=)?64(M|MB|MiB)?$/i, "64"]],
  ["-smp", [/^1$/, "1"]],
  ["-display", [/^none$/, "none"]],
  ["-vga", [/^none$/, "none"]],
  ["-nic", [/^none$/, "none"]],
  ["-net", [/^none$/, "none"]],
  ["-d", [/^int$/, "int"]],
  ["-monitor", [/^(none|null)$/, "none"]],
]);

const DISK_FLAGS = ["-hda", "-hdb", "-hdc", "-hdd"];
const SILENT_SERIALS = ["null", "none"];

export interface QemuOptions extends RunOptions {
  /** The devices of later -serial flags, for ports that the board lacks. */
  otherSerials: string[];
  /** Files that QEMU would create, and that nothing is written to. */
  emptyFiles: string[];
}

/** Reads qemu-system-mipsel's command line, and refuses whatever this board cannot honour. */
export function parseQemuFlags(args: string[]): QemuOptions {
  const rest = [...args];
  const drives: Drive[] = [];
  const serials: string[] = [];
  const ports = new Set<number>();
  const seen = new Set<string>();
  let kernel: string | undefined, logPath: string | undefined;
  for (let given = rest.shift(); given !== undefined; given = rest.shift()) {
    const flag = given.replace(/^--/, "-");
    const value = (): string => rest.shift() ?? refuse(`The flag ${flag} needs a value.`);
    seen.add(flag);
    if (FIXED.has(flag)) checkFixed(flag, value());
    else if (flag === "-kernel") kernel = value();
    else if (flag === "-drive") drives.push(parseDrive(value()));
    else if (DISK_FLAGS.includes(flag)) {
      drives.push({ path: value(), index: DISK_FLAGS.indexOf(flag) });
    } else if (flag === "-serial") serials.push(value());
    else if (flag === "-s") ports.add(DEFAULT_GDB_PORT);
    else if (flag === "-gdb") ports.add(parseGdbDevice(value()));
    else if (flag === "-D") logPath = value();
    else if (!["-snapshot", "-S", "-nographic", "-no-reboot", "-check"].includes(flag)) {
      refuse(`Unsupported QEMU flag ${given}. "moslab qemu --help" lists the supported ones.`);
    }
  }
  const [port] = ports;
  if (ports.size > 1) refuse(`gdb can be awaited on one port, not on ${[...ports].join(" and ")}.`);
  if (seen.has("-S") && port === undefined) {
    refuse("-S waits for gdb, so it needs -s or -gdb tcp::PORT.");
  }
  // Without a monitor to share standard input with, QEMU has no Ctrl-A.
  const [first = seen.has("-monitor") ? "stdio" : "mon:stdio", ...others] = serials;
  const emptyFiles = others.map(parseSerial).flatMap((it) => it.kind === "file" ? [it.path] : []);
  if (logPath !== undefined && !seen.has("-d")) emptyFiles.push(logPath);
  return {
    kernel: kernel ?? refuse("There is no kernel to run. Give one with -kernel FILE."),
    disks: placeDrives(drives, seen.has("-snapshot")),
    gdb: port === undefined ? undefined : { port, wait: seen.has("-S") },
    serial: parseSerial(first),
    exceptionLog: seen.has("-d") ? { path: logPath } : undefined,
    ...seen.has("-check") && { check: true },
    otherSerials: others.filter((device) => !SILENT_SERIALS.includes(device)),
    emptyFiles,
  };
}

function refuse(message: string): never {
  throw usageError(message);
}

function checkFixed(flag: string, value: string): void {
  const [accepted, suggestion] = FIXED.get(flag)!;
  if (accepted.test(value)) return;
  refuse(`Unsupported QEMU flag ${flag} ${value}. This board has only ${flag} ${suggestion}.`);
}

function parseSerial(device: string): SerialTarget {
  if (device === "mon:stdio") return { kind: "stdio", escapes: "always" };
  if (device === "stdio") return { kind: "stdio", escapes: "never" };
  if (device === "pty") return { kind: "pty" };
  if (SILENT_SERIALS.includes(device)) return { kind: "null" };
  if (/^file:./.test(device)) return { kind: "file", path: device.slice("file:".length) };
  refuse(`Unsupported QEMU flag -serial ${device}. Use mon:stdio, stdio, pty, file:PATH or null.`);
}

function parseGdbDevice(device: string): number {
  const [, port] = /^tcp:(?:localhost|127\.0\.0\.1|):([^,]*)$/.exec(device) ??
    refuse(`Unsupported QEMU flag -gdb ${device}. Use -gdb tcp::PORT, which listens on loopback.`);
  return parsePort(port, "-gdb");
}
