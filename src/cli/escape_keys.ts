const CTRL_A = 0x01;

const HELP = "Ctrl-A X quits, Ctrl-A H shows this help, and Ctrl-A Ctrl-A sends one Ctrl-A.";

/** QEMU's other keys do what there is none of here, so they say so. */
const ANSWERS: Record<string, string> = {
  "h": HELP,
  "?": HELP,
  "c": `There is no QEMU monitor. gdb's "monitor" command lists the TLB. ${HELP}`,
  "s": "Ctrl-A S saves nothing here. To keep the disks' changes, run without a snapshot.",
  "t": "There are no timestamps on this console.",
  "b": "This UART takes no break signal.",
};

/** Picks out Ctrl-A and the key after it. As on QEMU, only a doubled Ctrl-A reaches the guest. */
export class EscapeFilter {
  quit = false;
  private escaped = false;

  constructor(private readonly answer: (message: string) => void) {}

  /** The bytes that are meant for the guest. */
  filter(keys: Uint8Array): Uint8Array {
    const passed: number[] = [];
    for (const key of keys) {
      if (this.escaped === (key === CTRL_A)) passed.push(key);
      else if (this.escaped) this.obey(String.fromCharCode(key).toLowerCase());
      if (this.quit) break;
      this.escaped = key === CTRL_A && !this.escaped;
    }
    return Uint8Array.from(passed);
  }

  private obey(key: string): void {
    if (key === "x") this.quit = true;
    else if (key in ANSWERS) this.answer(ANSWERS[key]);
  }
}
