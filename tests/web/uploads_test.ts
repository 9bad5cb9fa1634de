import { zipSync } from "fflate";
import { build, sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { useLabs } from "./lab.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const SOURCE = sourceOf({ from: "list_scan", edits: [] });
const encode = (text: string) => new TextEncoder().encode(text);
const guest = async (c: string) => (await buildGuest({ c })).bytes;

describe("files dropped on the lab", needs("chromium", "gcc"), () => {
  const labs = useLabs();
  const openWith = async (files: Record<string, Uint8Array>) => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.drop(files);
    return lab;
  };

  it("opens and runs a GBK file, and keeps markup in its name and its output as text", async () => {
    const source = `${SOURCE}#warning "${MARKUP}"\n`
      .replace("*new = block;", `printk("${MARKUP}\\n");\n*new = block;`);
    const gbkComment = [...encode("// "), 0xbb, 0xef, 0xb0, 0xe9, ...encode("\r\n")];
    const lab = await openWith({
      [`${MARKUP}.c`]: Uint8Array.of(...gbkComment, ...encode(source)),
    });
    await lab.sees("#kernel-name", `${MARKUP}.c`);
    await lab.sees("#draft-name", `${MARKUP}.c`);
    await lab.find("#problems summary", "1 warning").click();
    await lab.sees("#problems .link", `${MARKUP}.c:`);
    await lab.prints(MARKUP);
    assert.equal(await lab.code(), `// 伙伴\n${source}`);
    assert.equal(await lab.find('img[src="x"]').count(), 0);
    await lab.page.keyboard.press("Control+z");
    await lab.sees(".cm-content", "Your code here.");
  });

  it("boots an archive, and grades it even after a reload", async () => {
    const lab = await openWith({ "lab2.zip": zipSync({ "lab2/buddy.c": encode(SOURCE) }) });
    await lab.sees("#kernel-name", "lab2.zip");
    await lab.hasSaved();
    await lab.page.reload();
    await lab.reaches("ready");
    await lab.press("Grade");
    await lab.sees("#score", "100 / 100");
  });

  it("grades a built kernel and steps through its failure", async () => {
    const mistake = COMMON_MISTAKES["merging any two neighbours"];
    const lab = await openWith({ mos: await build(mistake) });
    await lab.press("Grade the upload");
    await lab.press("Step through it");
    await lab.isAt(0, mistake.steps);
    await lab.press("Go to the end");
    await lab.sees("#map [data-broken]");
  });

  it("refuses what it cannot use, and keeps the machine", async () => {
    const lab = await openWith({ "fs.img": new Uint8Array(512) });
    await lab.sees(".toast", "fs.img is not a source file");
    await lab.drop({ "buddy.h": encode("#pragma once\n") });
    await lab.sees(".toast", "buddy.h belongs in a tree");
    lab.expectErrors(/status of 400/);
    await lab.drop({ cut: encode("\x7fELF\x01\x01\x01") });
    await lab.sees(".toast", /truncated|short/i);
    await lab.sees("#kernel-name", "Built-in");
    await lab.sees(".cm-content", "Your code here.");
  });

  it("shows registers, the TLB and the disks of a kernel without a buddy system", async () => {
    const [fs, empty] = [new Uint8Array(1024).fill(7), new Uint8Array(512)];
    const mos = await guest(`void main(void) {
      write_tlb(3, 0x00402005, entry_lo(0x01234000, ENTRY_VALID | ENTRY_DIRTY), 0);
      write_cp0(EPC, 0xabcd1234);
      put_text("你好，世界\\r\\n");
      for (char key; (key = get_char()) != 'q';) put_char(key);
    }`);
    const lab = await openWith({ "empty.img": empty, "fs.img": fs, mos });
    await lab.prints("你好，世界");
    await lab.sees("#tlb tr", /^3\s*00402000\s*5\s*01234000 DV-/);
    await lab.sees("#cp0 div", "epcabcd1234");
    await lab.sees("#exception-state tr", /Status.*Kernel mode · interrupts off/);
    await lab.sees("#registers div", /^sp82ff/);
    await lab.seesNo("#map");

    await lab.find("#terminal").click();
    await lab.paste(`${"粘贴".repeat(3000)}\n完`);
    await lab.prints("完");
    const echoed = await (await fetch(`${lab.sessionUrl}/console`)).text();
    assert.ok(echoed.endsWith(`${"粘贴".repeat(3000)}\r完`));

    await lab.paste("q".repeat(300_001));
    await lab.sees(".toast", "Nothing was pasted");

    const download = lab.page.waitForEvent("download");
    await lab.page.getByRole("button", { name: "Disk 0" }).click();
    assert.deepEqual(await Deno.readFile(await (await download).path()), fs);
    await lab.command("q");
    await lab.reaches("halted");
    await lab.press("Back to the exercise");
    await lab.mapShows("0x03ffe000", "free8");
  });

  it("explains a crash with its cause, symbol and line", async () => {
    const lab = await openWith({
      mos: await guest("void main(void) {\n*(volatile int *)8 = 1;\n}"),
    });
    await lab.reaches("crashed");
    await lab.sees("#machine-notice", /TLBS.*0x00000008.*main · guest\.c:2/);
    await lab.press("中文");
    await lab.sees("#machine-notice", /写入了未映射的地址.*可能是空指针/);
    await lab.sees("#exception-state tr", /Cause.*TLBS: 写入时 TLB 缺失 · BadVAddr 0x00000008/);
    await lab.sees("#exception-state tr", /EPC.*main · guest\.c:2/);

    // The editor is not on show beside this kernel, so its list of errors is not either.
    lab.expectErrors(/status of 422/);
    await lab.drop({ "buddy.c": encode("int x = y;") });
    await lab.sees(".toast", /未能通过编译.*buddy\.c:1:9/);
  });

  it("stays usable under a flood of output", async () => {
    const lab = await openWith({
      mos: await guest(`void main(void) {
        for (u32 line = 0; !has_char(); line++) report("line", line);
        put_text("stopped by a key\\n");
      }`),
    });
    await lab.prints(/line (0x)?000[2-9a-f]/);
    await lab.command("x");
    await lab.prints("stopped by a key");
  });
});
