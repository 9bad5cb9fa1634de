import { computed, effect } from "@preact/signals";
import { FitAddon } from "@xterm/addon-fit";
import { type ITheme, Terminal } from "@xterm/xterm";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { ConsoleStream } from "../client/console_stream.ts";
import { canControl, phase, session, sessionKey, sessionPath } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { theme } from "../ui/preferences.tsx";
import { toast } from "../ui/toast.tsx";
import { MachineLinks, MachineNotice } from "./machine_notice.tsx";

const SCROLLBACK_LINES = 20_000;
const ESCAPE = "\x1b";
const MODIFIERS = ["Shift", "Control", "Alt", "Meta"];
const FULL_RESET = "\x1bc";
/** Ends the colours and modes that the guest left on, and keeps the screen. */
const SOFT_RESET = "\x1b[!p";
/** At three bytes a character, this stays under what the server lets wait. */
const MAX_PASTE_CHARACTERS = 300_000;

const isSilent = computed(() =>
  phase.value === "ready" && session.value!.consoleEnd === 0 && session.value!.bench === "ready"
);

export function TerminalPanel(): VNode {
  const screen = useRef<HTMLDivElement>(null);
  // xterm.js measures its font, which it can only do once the element is on the page.
  useLayoutEffect(() => startTerminal(screen.current!), []);
  return (
    <section class="panel terminal-panel" aria-labelledby="terminal-title">
      <div class="bar">
        <h2 id="terminal-title">{t().terminal.title}</h2>
        <span class="muted ellipsis grow focus-hint">{t().leaveHint}</span>
        <MachineLinks />
      </div>
      <div id="terminal" ref={screen} />
      {isSilent.value && <p class="empty">{t().terminal.silent}</p>}
      <div id="machine-notice" role="status">
        <MachineNotice />
      </div>
    </section>
  );
}

/** It lasts as long as the page. */
function startTerminal(screen: HTMLElement): void {
  const terminal = new Terminal({
    fontFamily: cssVariable("--mono"),
    fontSize: 12,
    lineHeight: 1.15,
    scrollback: SCROLLBACK_LINES,
    convertEol: true,
    minimumContrastRatio: 4.5,
    // Guest output is text: an escape sequence must not plant a working link.
    linkHandler: { activate: () => {} },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(screen);
  terminal.attachCustomKeyEventHandler((event) => isForGuest(terminal, event));
  terminal.textarea?.addEventListener("blur", () => escapeIsHeld = false);
  new ResizeObserver(() => fit.fit()).observe(screen);

  effect(() => void (terminal.options.theme = colors(theme.value)));
  effect(() => void (terminal.options.disableStdin = !canControl.value));
  effect(() => terminal.textarea?.setAttribute("aria-label", t().terminal.title));
  const ended = computed(() => phase.value === "expired");
  effect(() => {
    if (!sessionKey.value || ended.value) return;
    const stream = attach(terminal);
    return () => stream.close();
  });
}

function attach(terminal: Terminal): ConsoleStream {
  const stream = new ConsoleStream(sessionPath(), {
    write: (bytes, done) => terminal.write(bytes, done),
    skipped: (count) => remark(terminal, t().terminal.skipped(count)),
    booted: () => remark(terminal, t().terminal.newBoot),
    clear: () => terminal.write(FULL_RESET),
  });
  terminal.onData((keys) =>
    keys.length > MAX_PASTE_CHARACTERS
      ? toast("error", t().terminal.pasteTooLong(MAX_PASTE_CHARACTERS))
      : stream.type(keys)
  );
  // Questions to the terminal (where is the cursor?) in the history were answered at the time.
  const historyEnd = session.peek()!.consoleEnd;
  for (const final of ["n", "c"]) {
    terminal.parser.registerCsiHandler({ final }, () => stream.shown < historyEnd);
  }
  return stream;
}

/** A line of the page's own, between the guest's. */
function remark(terminal: Terminal, text: string): void {
  terminal.write(`${SOFT_RESET}\r\n\x1b[34m──── ${text} ────\x1b[0m\r\n`);
}

let escapeIsHeld = false;

/**
 * The browser keeps copy, paste and the keys that move the focus out. Esc waits for the next key,
 * since any input to a rewound guest drops the later part of its timeline.
 */
function isForGuest(terminal: Terminal, event: KeyboardEvent): boolean {
  if (event.type !== "keydown" || MODIFIERS.includes(event.key)) return true;
  const afterEscape = escapeIsHeld;
  escapeIsHeld = event.key === "Escape" && (!afterEscape || event.repeat);
  const leaves = event.key === "Tab" && (event.shiftKey || afterEscape || !canControl.value);
  const key = event.ctrlKey ? event.key.toLowerCase() : "";
  if (escapeIsHeld || leaves || key === "v" || (key === "c" && terminal.hasSelection())) {
    return false;
  }
  if (afterEscape && event.key !== "Escape") terminal.input(ESCAPE);
  return true;
}

function colors(name: string): ITheme {
  return {
    background: cssVariable("--terminal"),
    foreground: cssVariable("--text"),
    cursor: cssVariable("--accent"),
    selectionBackground: name === "dark" ? "#6ea8ff55" : "#1f5fd633",
  };
}

function cssVariable(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}
