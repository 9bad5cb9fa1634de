import { Machine, parseElf } from "../../src/machine/mod.ts";
import { diskPrograms } from "../../src/mos/programs.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { mutate } from "../support/mutate.ts";
import { seededRandom } from "../support/random.ts";

const BLOCK = 4096;
/** Any ELF file will do, if it is long enough to need the indirect block. */
const PROGRAM = Deno.readFileSync(new URL("../../kernel/mos.elf", import.meta.url)).slice();

/** A MOS file system with /motd and /bin/tool.b, whose blocks lie in falling order. */
function diskImage() {
  const disk = new Uint8Array(128 * BLOCK);
  const view = new DataView(disk.buffer);
  const setWord = (at: number, value: number) => view.setUint32(at, value, true);
  const addFile = (at: number, name: string, size: number, type: number, blocks: number[]) => {
    disk.set(new TextEncoder().encode(name), at);
    setWord(at + 128, size);
    setWord(at + 132, type);
    setWord(at + 176, 4);
    blocks.forEach((block, index) =>
      setWord((index < 10 ? at + 136 : 4 * BLOCK) + 4 * index, block)
    );
  };
  const blocks = Array.from(
    { length: Math.ceil(PROGRAM.length / BLOCK) },
    (_, index) => 127 - index,
  );
  blocks.forEach((block, index) =>
    disk.set(PROGRAM.subarray(index * BLOCK, (index + 1) * BLOCK), block * BLOCK)
  );
  setWord(BLOCK, 0x68286097);
  setWord(BLOCK + 4, 128);
  addFile(BLOCK + 8, "/", BLOCK, 1, [6]);
  addFile(6 * BLOCK, "motd", 5, 0, [5]);
  addFile(6 * BLOCK + 256, "bin", BLOCK, 1, [3]);
  addFile(3 * BLOCK, "tool.b", PROGRAM.length, 0, blocks);
  return disk;
}

function programsOn(disk?: Uint8Array) {
  using machine = Machine.boot(parseElf(PROGRAM), { disks: [disk] });
  return diskPrograms(machine);
}

describe("the programs on a disk", () => {
  it("are found in folders, and read through the indirect block", () => {
    assert.ok(PROGRAM.length > 10 * BLOCK);
    assert.deepEqual(programsOn(diskImage()).map(({ name, elf }) => [name, elf.bytes]), [[
      "tool",
      PROGRAM,
    ]]);
    assert.deepEqual([programsOn(undefined), programsOn(new Uint8Array(512))], [[], []]);
  });

  it("survive a folder that holds itself, and any other damage", () => {
    const looped = diskImage();
    looped.copyWithin(3 * BLOCK + 256, 6 * BLOCK + 256, 6 * BLOCK + 512);
    assert.equal(programsOn(looped).length, 1);
    const random = seededRandom(1);
    const intact = diskImage();
    let lost = 0;
    for (let index = 0; index < 200; index++) {
      const at = random.pick([BLOCK + 8, 6 * BLOCK + 256, 3 * BLOCK]) + 120;
      lost += Number(programsOn(mutate(random, intact, at, at + 64)).length === 0);
    }
    assert.ok(lost > 20 && lost < 200, `${lost} were lost`);
  });
});
