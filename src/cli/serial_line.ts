import { attempt, createFile } from "./files.ts";
import { PseudoTerminal } from "./pseudo_terminal.ts";
import { type Reader, writeAll, writeAllSync } from "./stdio.ts";
import { Terminal } from "./terminal.ts";

/** Where the guest's UART is connected. */
export type SerialTarget =
  /** Ctrl-A is an escape key on a terminal, on a pipe too, or nowhere. */
  | { kind: "stdio"; escapes: "terminal" | "always" | "never" }
  | { kind: "file"; path: string }
  | { kind: "pty" | "null" };

export interface SerialLine extends Disposable {
  input?: Reader;
  write(bytes: Uint8Array): Promise<void> | void;
  onTerminal?: boolean;
  hasEscapes?: boolean;
}

const nothing = (): void => {};

export function openSerialLine(target: SerialTarget): SerialLine {
  switch (target.kind) {
    case "null":
      return { write: nothing, [Symbol.dispose]: nothing };
    case "file": {
      const file = createFile(target.path);
      return {
        write: (bytes) => attempt(`write to ${target.path}`, () => writeAllSync(file, bytes)),
        [Symbol.dispose]: () => file.close(),
      };
    }
    case "pty": {
      const pty = new PseudoTerminal();
      // The course's `make connect` looks for QEMU's words on standard output.
      console.log(`char device redirected to ${pty.path} (label serial0)`);
      return { input: pty, write: (bytes) => writeAll(pty, bytes), [Symbol.dispose]: nothing };
    }
    case "stdio": {
      const onTerminal = Deno.stdin.isTerminal();
      const hasEscapes = target.escapes === "always" || target.escapes === "terminal" && onTerminal;
      const terminal = onTerminal ? new Terminal(!hasEscapes) : undefined;
      return {
        input: terminal ?? Deno.stdin,
        write: (bytes) => writeAll(Deno.stdout, bytes),
        onTerminal,
        hasEscapes,
        [Symbol.dispose]: () => terminal?.[Symbol.dispose](),
      };
    }
  }
}
