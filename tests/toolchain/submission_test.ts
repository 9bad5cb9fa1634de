import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { accountSentences } from "../../src/cli/grade_format.ts";
import { findExercise } from "../../src/exercises/mod.ts";
import { LabError } from "../../src/errors.ts";
import {
  builtinKernel,
  readSubmission,
  readSubmissionFiles,
  readSubmissionPath,
  sourcesOf,
  type SourceSubmission,
  type Submission,
  TOOLCHAIN_LIMITS,
} from "../../src/toolchain/mod.ts";
import { after, assert, describe, it } from "../support/bdd.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { seededRandom } from "../support/random.ts";
import {
  CHECKOUT,
  encode,
  type Files,
  SKELETON,
  source,
  tar,
  tarGz,
  under,
  zip,
} from "./samples.ts";

const scratch = Deno.makeTempDirSync();

function folder(files: Files) {
  const root = Deno.makeTempDirSync({ dir: scratch });
  for (const [path, body] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(root, path)), { recursive: true });
    Deno.writeFileSync(join(root, path), encode(body));
  }
  return root;
}

const CONTAINERS: Record<string, (files: Files) => Promise<Submission>> = {
  folder: (files) => readSubmissionPath(folder(files)),
  zip: (files) => source(zip(files), "work"),
  tar: async (files) => source(await tar(files), "work"),
  "tar.gz": async (files) => source(await tarGz(files), "work"),
  "map of paths": (files) => readSubmissionFiles("work", files),
  "zip with bytes before and after it": (files) =>
    source(Buffer.concat([encode("\r\n"), zip(files), encode("\r\n<html>")]), "work"),
  "zip made from a sibling folder": (files) =>
    source(zip({ "/": "", ...under("../..", files) }), "work"),
  "zip with absolute Windows paths": (files) =>
    source(
      zip(
        Object.fromEntries(
          Object.entries(files).map(([path, body]) => [`/${path}`.replaceAll("/", "\\"), body]),
        ),
      ),
      "work",
    ),
  "tar with a line end added": async (files) =>
    source(Buffer.concat([await tar(files), encode("\r\n")]), "work"),
  "tar.gz with a line end added": async (files) =>
    source(Buffer.concat([await tarGz(files), encode("\n")]), "work"),
  "tar.gz with a page added": async (files) =>
    source(Buffer.concat([await tarGz(files), encode("<html></html>")]), "work"),
  "tar.gz padded with zeros": async (files) =>
    source(Buffer.concat([await tarGz(files), new Uint8Array(10_240)]), "work"),
};

describe("source text", () => {
  const text = "/* 伙伴系统 */\nint x;\n";
  const gbkComment = [0xbb, 0xef, 0xb0, 0xe9, 0xcf, 0xb5, 0xcd, 0xb3];
  const gbk = Buffer.from([...encode("/* "), ...gbkComment, ...encode(" */\r\nint x;\r\n")]);
  const variants = {
    "a byte-order mark": `\uFEFF${text}`,
    "CRLF": text.replaceAll("\n", "\r\n"),
    "CR alone": text.replaceAll("\n", "\r"),
    "a DOS end-of-file mark": `${text}\x1a`,
    "a terminal's colours": text.replace("int", "\x1b[1;32mint\x1b[0m"),
    "GBK": gbk,
    "UTF-16LE": Buffer.from(`\uFEFF${text}`, "utf16le"),
    "UTF-16BE": Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    "UTF-16LE without a mark": Buffer.from(text, "utf16le"),
    "UTF-16BE without a mark": Buffer.from(text, "utf16le").swap16(),
  };
  for (const [name, bytes] of Object.entries(variants)) {
    it(`reads ${name} as the clean text`, async () =>
      assert.equal((await source(bytes)).text, text));
  }

  it("drops a code fence and what is invisible, except in strings, and keeps the lines", async () => {
    const pasted = '```c\n\u200b\nint\u00a0a\u2060b;\u3000char *s = "\u3000\u200b";\n```\n';
    assert.equal((await source(pasted)).text, '\n\nint ab; char *s = "\u3000\u200b";\n\n');
  });

  it("reads GBK lines added to a UTF-8 file", async () => {
    const mixed = Buffer.concat([encode("// 页\n"), gbk]);
    assert.equal((await source(mixed)).text, `// 页\n${text}`);
  });

  it("does not let a GBK character that ends in a backslash join two lines", async () => {
    const bytes = new Uint8Array([...encode("// "), 0xd5, 0x5c, ...encode("\nint x;\n")]);
    assert.equal((await source(bytes)).text, "// 誠\nint x;\n");
  });
});

describe("submissions", () => {
  after(() => Deno.removeSync(scratch, { recursive: true }));

  it("knows a kernel by its content, whatever its name", async () => {
    const elf = await builtinKernel();
    assert.deepEqual(await readSubmission("a.c", elf), {
      kind: "kernel",
      name: "a.c",
      elf,
      files: ["a.c"],
      sha256: createHash("sha256").update(elf).digest("hex"),
    });
  });

  for (const [container, read] of Object.entries(CONTAINERS)) {
    const essentials = async (files: Files) => {
      const { kind, form, path, text, headers } = await read(files) as SourceSubmission;
      return { kind, name: "", form, path, text, headers };
    };

    it(`takes pmap.c and the headers from a checkout in a ${container}, at any depth`, async () => {
      const { "kern/pmap.c": text, Makefile: _, ...headers } = CHECKOUT;
      const expected = {
        kind: "source",
        name: "",
        form: "checkout",
        path: "kern/pmap.c",
        text,
        headers,
      };
      assert.deepEqual(await essentials(CHECKOUT), expected);
      assert.deepEqual(
        await essentials({
          ...under("作业/lab 2", { ...CHECKOUT, "backup/kern/pmap.c": "old" }),
          ...under("__MACOSX/lab", CHECKOUT),
          "作业/lab 2/include/._own.h": "\0\0",
          "作业/lab 2/target/fs.img": new Uint8Array(4 << 20),
        }),
        expected,
      );
    });

    it(`takes the only C file in a ${container}, with the headers beside it`, async () => {
      assert.deepEqual(await essentials({ "a/mine.c": SKELETON, "a/mine.h": "\uFEFF//\r\n" }), {
        kind: "source",
        name: "",
        form: "file",
        path: "mine.c",
        text: SKELETON,
        headers: { "mine.h": "//\n" },
      });
    });

    it(`accounts for every file of a ${container}`, async () => {
      const { files, passedOver, rivals } = await read({
        ...under("os", { ...CHECKOUT, "kern/pmap (1).c": SKELETON, "lib/a.c": "", "lib/b.c": "" }),
        "报告.pdf": "%PDF-",
        ".git/HEAD": "",
      });
      assert.deepEqual({ files, passedOver, rivals }, {
        files: ["os/kern/pmap.c", "os/include/own.h", "os/include/pmap.h"],
        passedOver: ["os/kern/pmap (1).c", "os/Makefile", "os/kern/env.c", "os/lib/", "报告.pdf"],
        rivals: ["os/kern/pmap (1).c"],
      });
    });

    it(`takes the file that defines the functions from a ${container}`, async () => {
      const caller =
        "int buddy_alloc(u_int, struct Page **); // buddy_free(p, 1) {\nvoid t() { if (buddy_alloc(1, 0)) {} }";
      const cases: [Files, string][] = [
        [{ "answer.txt": SKELETON, "pmap.c": caller }, "answer.txt"],
        [{ "z.c": SKELETON, "os/kern/pmap.c": caller }, "z.c"],
        [{ "kern/own.c": SKELETON, "kern/pmap.c": caller }, "kern/own.c"],
        [{ "kern/own.c": SKELETON, "kern/pmap.c": '#include "own.c"' }, "kern/pmap.c"],
        [{ "tests/a.c": SKELETON, "kern/pmap.c": caller }, "kern/pmap.c"],
        [{ "a/kern/pmap.c": caller, "b/kern/pmap.c": SKELETON }, "b/kern/pmap.c"],
        [{ "a (1).c": SKELETON, "a.c": SKELETON, "a.c.bak": SKELETON, "a.md": SKELETON }, "a.c"],
        [{ "test.c": caller, "in.zip": zip({ "x.c": SKELETON }) }, "in.zip/x.c"],
        [{ "target/mos": await builtinKernel(), "notes.txt": "" }, "target/mos"],
      ];
      for (const [files, main] of cases) assert.equal((await read(files)).files![0], main);
      await assert.rejects(
        read({ "a.c": SKELETON, "b.c": SKELETON }),
        /a\.c and b\.c\. Hand in only/,
      );
    });

    it(`says what is wrong with a ${container} that it cannot use`, async () => {
      const twoCheckouts = { ...under("ann", CHECKOUT), ...under("class/bo", CHECKOUT) };
      await assert.rejects(read(twoCheckouts), /more than one checkout \(ann\/ and class\/bo\/\)/);
      await assert.rejects(read({ "notes.txt": "x" }), /no kern\/pmap.c, and no C file/);
      await assert.rejects(read({ "kern/printk.c": "x" }), /checkout without kern\/pmap.c/);
      await assert.rejects(read({ "a.c": "x", "b.c": "x" }), /2 C files/);
      await assert.rejects(read({ "kern/pmap.c": "" }), /kern\/pmap.c in .* is empty/);
      const huge = new Uint8Array(TOOLCHAIN_LIMITS.sourceBytes);
      await assert.rejects(read({ ...CHECKOUT, "include/huge.h": huge }), { kind: "too_large" });
    });
  }

  it("names only the files that might have been meant as the answer", async () => {
    const said = async (files: Files) => accountSentences(await source(zip(files), "work"), "en");
    const usual = { ...CHECKOUT, "include.mk": "", "lib/a.c": "", "README.md": "" };
    assert.deepEqual(await said(usual), ["Graded kern/pmap.c."]);
    assert.deepEqual(await said({ ...usual, "kern/pmap.c": "int x;", "kern/own.c": SKELETON }), [
      "Graded kern/own.c.",
      "NOT graded, though it may be meant: kern/pmap.c.",
    ]);
    assert.deepEqual(await said({ ...under("os", { ...usual, "new.rar": "" }), "bo.pdf": "" }), [
      "Graded os/kern/pmap.c.",
      "Passed over bo.pdf and os/new.rar.",
    ]);
  });

  for (const id of ["buddy", "lab2"]) {
    it(`says what stands in place of the work, for ${id}`, async () => {
      const { "kern/pmap.c": _, ...rest }: Files = { ...CHECKOUT, "lib/print.c": "int x;" };
      const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${
        "0".repeat(64)
      }\nsize 9\n`;
      const refused = async (root: string, says: RegExp) => {
        const archive = `${root}.tar`;
        await runProcess(["tar", "cf", archive, "-C", root, "."], "");
        for (const path of [root, archive]) {
          await assert.rejects(readSubmissionPath(path, findExercise(id).build), says);
        }
      };
      await refused(folder({ ...rest, "kern/pmap.c": pointer }), /pmap\.c in .* Git LFS pointer/);
      await refused(folder({ "work.zip": pointer }), /work\.zip is a Git LFS pointer/);
      await refused(folder({ ...rest, "kern/pmap.c": "../../my/pmap.c" }), /symbolic link/);
      const linked = folder(rest);
      Deno.symlinkSync("../../my/pmap.c", join(linked, "kern/pmap.c"));
      await refused(linked, /pmap\.c in .* is a symbolic link to "..\/..\/my\/pmap.c"/);
      for (
        const [files, empty] of [[{ ".gitmodules": "" }, "mos"], [
          { "lib/print.c": "x" },
          "kern",
        ]] as const
      ) {
        const clone = folder(files);
        Deno.mkdirSync(join(clone, empty));
        await refused(clone, new RegExp(`${empty}/ .*empty folder. A Git submodule`));
      }
    });
  }

  it("follows no link out of a folder or an archive", async () => {
    const root = folder({ "kern/pmap.c": SKELETON });
    Deno.symlinkSync(join(folder({ "a.h": "private" }), "a.h"), join(root, "kern/a.h"));
    Deno.symlinkSync(folder({ "b.h": "private" }), join(root, "include"));
    const archive = await packTar([
      { header: { name: "kern/pmap.c", size: SKELETON.length }, body: SKELETON },
      { header: { name: "kern/a.h", size: 0, type: "symlink", linkname: `${root}/kern/a.h` } },
      { header: { name: "kern/../../kernel/include/pmap.h", size: 1 }, body: "x" },
    ]);
    for (const submission of [await readSubmissionPath(root), await source(archive)]) {
      assert.deepEqual(submission.kind === "source" && submission.headers, {});
    }
  });

  it("reads paths as a callback of map", async () => {
    const [read] = await Promise.all([folder({ "a.c": SKELETON })].map(readSubmissionPath));
    assert.deepEqual(read.files, ["a.c"]);
  });

  it("follows links that stay inside", async () => {
    const root = folder({ "real/mine.c": SKELETON, "real/inc/a.h": "int a;" });
    Deno.mkdirSync(join(root, "kern"));
    Deno.symlinkSync("../real/mine.c", join(root, "kern/pmap.c"));
    Deno.symlinkSync("real/inc", join(root, "include"));
    const body = (name: string, body: string) => ({ header: { name, size: body.length }, body });
    const archive = await packTar([
      body("real/mine.c", SKELETON),
      body("real/inc/a.h", "int a;"),
      { header: { name: "kern/pmap.c", size: 0, type: "link", linkname: "real/mine.c" } },
      { header: { name: "include", size: 0, type: "symlink", linkname: "real/inc/" } },
      { header: { name: "loop", size: 0, type: "symlink", linkname: "loop" } },
    ]);
    for (const submission of [await readSubmissionPath(root), await source(archive)]) {
      assert.deepEqual(submission.kind === "source" && sourcesOf(submission), {
        "kern/pmap.c": SKELETON,
        "include/a.h": "int a;",
      });
    }
  });

  it("stops at archives that are packed too often", async () => {
    const packed = (times: number): Uint8Array =>
      zip(times > 1 ? { "in.zip": packed(times - 1) } : { "a.c": SKELETON });
    assert.deepEqual((await source(packed(3))).files, ["in.zip/in.zip/a.c"]);
    await assert.rejects(source(packed(4)), /inside 3 other archives/);
  });

  it("names the cause for input that is no submission", async () => {
    await assert.rejects(source(" \n"), /buddy.c is empty/);
    await assert.rejects(source("Rar!\x1a\x07\0", "a.rar"), /a.rar is a RAR archive/);
    await assert.rejects(source("\x89PNG\0\0\0\0\0\0"), /binary data/);
    await assert.rejects(source(`${SKELETON}\0`), /line 4 holds a NUL/);
    await assert.rejects(source("x".repeat(TOOLCHAIN_LIMITS.sourceBytes + 1)), /limit is 2 MiB/);
    await assert.rejects(readSubmissionPath(join(scratch, "none.c")), /none.c does not exist/);
    await assert.rejects(source(zip(CHECKOUT).slice(0, 900)), /cannot be read as a zip/);
    await assert.rejects(source((await tarGz(CHECKOUT)).subarray(0, 900)), /as a tar.gz/);
  });

  it("refuses archives past the limits", async () => {
    const names = Array.from({ length: TOOLCHAIN_LIMITS.entries + 1 }, (_, n) => [`f${n}`, ""]);
    await assert.rejects(source(zip(Object.fromEntries(names))), /more than 20000 files/);

    await assert.rejects(source(zip({ [`${"a/".repeat(600)}a.c`]: SKELETON })), /1024 characters/);

    const zeros = new Uint8Array(TOOLCHAIN_LIMITS.unpackedBytes);
    const bomb = gzipSync(await tar({ zeros }), { level: 1 });
    await assert.rejects(source(bomb), /unpacks to more than 256 MiB/);
  });

  it("refuses a zip entry that is larger than it claims", async () => {
    const archive = Buffer.from(zip({ "a.c": "x".repeat(8 << 20) }));
    archive.writeUInt32LE(100, archive.lastIndexOf("PK\x01\x02") + 24);
    await assert.rejects(source(archive), /too many bytes/);
    // Only a process of its own shows an error that nobody catches.
    const path = join(folder({ "a.zip": archive }), "a.zip");
    const { output, errors } = await runProcess([...MOSLAB, "grade", path]);
    assert.match(output, /too many bytes/, errors);
    assert.doesNotMatch(errors, /Uncaught/);
  });

  it("never misreads a damaged archive", async () => {
    const random = seededRandom(1);
    const files = { "kern/pmap.c": SKELETON };
    let refused = 0;
    for (const archive of [zip(files), await tarGz(files)]) {
      for (let round = 0; round < 150; round++) {
        const damaged = new Uint8Array(archive);
        damaged[4 + random.below(damaged.length - 4)] ^= 1 + random.below(255);
        const outcome = await source(damaged).catch((error) => error);
        if (outcome instanceof LabError) refused++;
        else assert.equal(outcome.text, SKELETON);
      }
    }
    assert.ok(refused > 100, `only ${refused} were refused`);
  });
});
