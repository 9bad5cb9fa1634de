import type { CheckFinding } from "../../src/mos/mod.ts";
import { diskView, KernelWatch, readDisk } from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { bootFolder, testFolder } from "./kernels.ts";

const FS = "fs/fs.c";
const MAKES_AND_REMOVES = `
  static char text[12 * BLOCK_SIZE];
  for (char name[] = "a"; name[0] <= 'c'; name[0]++) {
    int file = open(name, O_WRONLY | O_CREAT);
    write(file, text, name[0] == 'b' ? sizeof text : 1);
    close(file);
  }
  remove("a");
  write(open("unsaved", O_WRONLY | O_CREAT), text, 100);
  ipc_recv(0, 0, 0);`;

async function checked(...edits: string[][]) {
  using kernel = await bootFolder(
    "mine",
    ...testFolder(MAKES_AND_REMOVES, "mine /fs_serv"),
    ...edits,
  );
  const { machine, elf } = kernel;
  const findings: CheckFinding[] = [];
  const off: string[] = [];
  using watch = new KernelWatch(machine, elf, {
    output: () => {},
    found: (finding) => findings.push(finding),
    off: ({ checks }) => off.push(...checks),
  });
  while (watch.run(1e6).reason !== "halted") assert.ok(machine.instructions < 500e6);
  return { findings, off, view: diskView(machine, elf), stored: readDisk(machine.disk(0)!)! };
}

describe("the kernel check of a disk", needs("gcc"), () => {
  it("is silent about what is only not written back, which the view shows", async () => {
    const { findings, off, view, stored } = await checked();
    assert.deepEqual([findings, off], [[], []]);
    const file = (path: string) => view.files.find((file) => file.path === path);
    assert.deepEqual([file("/a"), file("/b")!.blocks.length], [undefined, 12]);
    assert.ok(view.used.includes(file("/b")!.indirect!));
    const [block] = file("/unsaved")!.blocks;
    assert.deepEqual([view.used.includes(block), stored.free[block]], [true, true]);
    assert.ok(view.unwritten.includes(2));
  });

  const BUGS: [string, string[], string, RegExp][] = [
    [
      "is lost",
      [FS, "file_truncate(file, 0);\n\treturn 0;", "return 0;"],
      "block_leak",
      /is lost.* erase \(fs\/fs.c:\d+\), called from file_remove/,
    ],
    [
      "is in use but free",
      [
        FS,
        "file_truncate(file, 0);\n\treturn 0;",
        "file_truncate(file, 0); free_block(file[2].f_direct[0]); return 0;",
      ],
      "block_free_in_use",
      /is marked free, but \/c uses it.* free_block .*, called from erase /,
    ],
    [
      "is used twice",
      [
        FS,
        "file_truncate(file, 0);\n\treturn 0;",
        "file_truncate(file, 0); file[2].f_direct[1] = file[1].f_direct[0]; file[2].f_size = 5000; return 0;",
      ],
      "block_used_twice",
      /used twice: by \/b and by \/c.* erase /,
    ],
  ];
  for (const [what, edit, rule, says] of BUGS) {
    it(`finds a block that ${what}`, async () => {
      const { findings } = await checked(edit);
      assert.deepEqual(findings.map((finding) => finding.rule), [rule]);
      assert.match(findings[0].message.en, says);
    });
  }
});
