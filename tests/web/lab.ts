// Drives the lab in a real Chromium, as a student would.
import { strFromU8, unzipSync } from "fflate";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Locator,
  type Page,
} from "playwright-core";
import { after, afterEach, assert } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import type { ServerSetup } from "../support/server.ts";
import { endSessions, ownServer, sharedServer } from "../support/shared_server.ts";
import { teardown } from "../support/teardown.ts";
import { toolPath } from "../support/tools.ts";
import { kernelFile } from "../toolchain/samples.ts";

const DEADLINE_MS = 1000 * Number(Deno.env.get("PAGE_DEADLINE_SECONDS") ?? 60);
const POLL_MS = 10_000;
/** Playwright itself turns off all that would reach for the network. */
const THRIFTY_FLAGS = [
  "--disable-gpu",
  "--in-process-gpu",
  // A page is closed before optimising its scripts has paid off.
  "--js-flags=--no-maglev --no-turbofan",
];
/** A spinner would be drawn 60 times a second, for as long as a test waits for the server. */
const SCREEN = { viewport: { width: 1280, height: 720 }, reducedMotion: "reduce" } as const;

export interface LabOptions extends BrowserContextOptions {
  /** For `seesAfterPoll`. */
  hasFakeClock?: boolean;
}

let launched: Promise<Browser> | undefined;
teardown.defer(async () => await (await launched)?.close());

/** One for all the files of a process. */
function sharedBrowser() {
  const executablePath = Deno.env.get("CHROMIUM") ?? toolPath("chromium");
  return launched ??= chromium.launch({ executablePath, args: THRIFTY_FLAGS });
}

/** Call inside `describe`. The group fails if one of its pages logged an unexpected error. */
export function useBrowser(server: { url: string }) {
  const labs: Lab[] = [];
  const errors: string[] = [];
  afterEach(async () => {
    errors.push(...labs.flatMap((lab) => lab.unexpectedErrors()));
    await Promise.all(labs.splice(0).map((lab) => lab.page.context().close()));
  });
  // Deno's node:test ignores what an afterEach throws.
  after(() => assert.deepEqual(errors, []));
  return {
    url: () => server.url,
    /** Each call is another person's browser. */
    async open(url = server.url, options: LabOptions = {}) {
      labs.push(await Lab.open(await sharedBrowser(), url, options));
      return labs.at(-1)!;
    },
    /** A new tab of the same browser. */
    async openTab({ page }: Lab, url = server.url) {
      const tab = new Lab(await page.context().newPage(), new URL(server.url).host);
      labs.push(tab);
      await tab.page.goto(url);
      return tab;
    },
  };
}

/** The same, with the shared server, or with one of its own that has this setup. */
export function useLabs(setup?: ServerSetup) {
  if (setup) return useBrowser(ownServer(setup));
  const server = sharedServer();
  const labs = useBrowser(server);
  afterEach(() => endSessions(server));
  return labs;
}

export class Lab {
  readonly #errors: string[] = [];
  // A watch that is out of scope, and an EPC outside memory, are refused in the normal way.
  readonly #expected: RegExp[] = [/status of 400.*\/(debug\/value|disassembly)\?/];

  static async open(browser: Browser, url: string, options: LabOptions = {}) {
    const { hasFakeClock, ...rest } = options;
    const context = await browser.newContext({ ...SCREEN, locale: "en-US", ...rest });
    if (hasFakeClock) await context.clock.install();
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    context.setDefaultTimeout(DEADLINE_MS);
    const lab = new Lab(await context.newPage(), new URL(url).host);
    await lab.page.goto(url);
    return lab;
  }

  constructor(readonly page: Page, host: string) {
    page.on("pageerror", (error) => this.#errors.push(String(error.stack)));
    page.on(
      "console",
      (entry) =>
        entry.type() === "error" && this.#errors.push(`${entry.text()} ${entry.location().url}`),
    );
    page.on("request", (request) => {
      const url = new URL(request.url());
      if (url.host && url.host !== host) this.#errors.push(`A request left for ${url}`);
    });
  }

  /** Chromium logs every refused request and failed connection, however well the page copes. */
  expectErrors(pattern: RegExp) {
    this.#expected.push(pattern);
  }

  unexpectedErrors() {
    return this.#errors.filter((error) => !this.#expected.some((pattern) => pattern.test(error)));
  }

  get sessionUrl() {
    const url = new URL(this.page.url());
    return new URL(`api/sessions/${url.hash.slice(1)}`, url).href;
  }

  find(selector: string, hasText?: string | RegExp): Locator {
    return this.page.locator(selector, { hasText });
  }

  /** Waits until something matches, and says what was there instead if nothing does. */
  async sees(selector: string, text?: string | RegExp) {
    await this.find(selector, text).first().waitFor().catch(async (error: Error) => {
      const found = await this.find(selector).allTextContents();
      throw new Error(`${error.message}\nFound instead: ${JSON.stringify(found)}`);
    });
  }

  /** For what the page learns only when it next asks the server. Its clock skips the wait. */
  async seesAfterPoll(selector: string, text: string) {
    await until(async () => {
      await this.page.clock.fastForward(POLL_MS);
      return await this.find(selector, text).count();
    }, `${selector} with "${text}"`);
  }

  /** Playwright's waitForFunction needs eval, which the page's security policy forbids. */
  async until(expression: string) {
    const deadline = Date.now() + DEADLINE_MS;
    while (!await this.page.evaluate(expression)) {
      assert.ok(Date.now() < deadline, expression);
      await this.page.evaluate("new Promise(requestAnimationFrame)");
    }
  }

  seesNo(selector: string) {
    return this.find(selector).first().waitFor({ state: "hidden" });
  }

  reaches(phase: string) {
    return this.sees(`#phase[data-phase="${phase}"]`);
  }

  prints(text: string | RegExp) {
    return this.sees(".xterm-rows", text);
  }

  /** The rows on the screen that hold anything. */
  async screen() {
    const rows = await this.find(".xterm-rows > div").allTextContents();
    return rows.map((row) => row.replaceAll("\u00a0", " ").trimEnd()).filter(Boolean);
  }

  mapShows(address: string, kind: string) {
    return this.sees(`#map [data-address="${address}"][data-kind="${kind}"]`);
  }

  /** Waits until the server has the draft. */
  hasSaved() {
    return this.sees('#saved[data-state="saved"]');
  }

  /** Restores the first entry of the history whose label matches. */
  async restore(label: string | RegExp) {
    await this.press("History");
    const entry = await this.find("#history option", label).first().textContent();
    const entries = await this.find("#history option").allTextContents();
    await this.find("#history select").selectOption({ index: entries.indexOf(entry!) });
    await this.press("Restore this code");
  }

  /** Whatever is wider than its box, the page included. */
  overflowing() {
    return this.page.evaluate(
      `[...document.querySelectorAll("html, .top, .bar, .panel, .tab-panel")]
      .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.id || box.className)`,
    );
  }

  isAt(position: number, length: number) {
    return this.sees("#position", new RegExp(`^${position} / ${length}$`));
  }

  /** Not by role, which Playwright would work out for every page of the map as well. */
  button(name: string) {
    return this.find(`button[aria-label="${name}"]:visible, button:text-is("${name}"):visible`)
      .first();
  }

  press(name: string) {
    return this.button(name).click();
  }

  async command(line: string) {
    await this.find("#terminal").click();
    await this.page.keyboard.type(`${line}\n`);
  }

  async paste(text: string) {
    await this.page.evaluate(`navigator.clipboard.writeText(${JSON.stringify(text)})`);
    await this.page.keyboard.press("Control+v");
  }

  clipboard() {
    return this.page.evaluate<string>("navigator.clipboard.readText()");
  }

  async pasteCode(text: string) {
    await this.find(".cm-content").click();
    await this.page.keyboard.press("Control+a");
    await this.paste(text);
  }

  /** Through the clipboard, because the editor only draws the lines in view. */
  async code() {
    await this.find(".cm-content").click();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.press("Control+c");
    return await this.clipboard();
  }

  /** All of the workspace, as Download gives it. */
  async files(): Promise<Record<string, string>> {
    const [download] = await Promise.all([
      this.page.waitForEvent("download"),
      this.press("Download the code"),
    ]);
    const [name, bytes] = [download.suggestedFilename(), Deno.readFileSync(await download.path())];
    const files = name.endsWith(".zip") ? unzipSync(bytes) : { [name]: bytes };
    return Object.fromEntries(Object.entries(files).map(([path, it]) => [path, strFromU8(it)]));
  }

  async handIn() {
    await this.press("Hand in");
    await this.find("dialog").getByRole("button", { name: "Hand in" }).click();
  }

  async drop(files: Record<string, Uint8Array>) {
    const encoded = Object.entries(files).map(([name, bytes]) => [name, bytes.toBase64()]);
    const dataTransfer = await this.page.evaluateHandle(`{
      const transfer = new DataTransfer();
      for (const [name, text] of ${JSON.stringify(encoded)}) {
        transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
      }
      transfer;
    }`);
    await this.find("main").dispatchEvent("dragover", { dataTransfer });
    await this.sees(".drop");
    await this.find(".drop").dispatchEvent("drop", { dataTransfer });
  }
}

/** For a browser in which the page has stored these before. */
export function storing(origin: string, stored: Record<string, string>): BrowserContextOptions {
  const localStorage = Object.entries(stored).map(([key, value]) => ({
    name: `moslab:/:${key}`,
    value,
  }));
  return { storageState: { cookies: [], origins: [{ origin, localStorage }] } };
}

/** A whole kern/pmap.c that ends in an exam's functions. */
export function inPmap(functions: string) {
  return `${kernelFile("kern/pmap.c")}\n${functions}`;
}

export async function shell(command: string) {
  const { stdout, success } = await new Deno.Command("sh", { args: ["-c", command] }).output();
  assert.ok(success, command);
  return new TextDecoder().decode(stdout);
}
