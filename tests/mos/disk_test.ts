import * as fc from "fast-check";
import {
  BLOCK_BYTES,
  COURSE_DISK_LAYOUT,
  type DiskLayout,
  fileContent,
  readDisk,
  writeDisk,
} from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";

const bytes = (length: number): Uint8Array =>
  Uint8Array.from({ length }, (_, index) => index % 251 + 1);

const FILES = new Map([
  ["/motd", bytes(5)],
  ["/empty", bytes(0)],
  ["/bin/deep/long", bytes(12 * BLOCK_BYTES + 1)],
  ...Array.from({ length: 180 }, (_, index) => [`/many/文件${index}`, bytes(0)] as const),
]);

function contents(image: Uint8Array, layout?: DiskLayout): Map<string, Uint8Array> {
  const files = readDisk(image, { layout })!.files.filter((file) => !file.isDirectory);
  return new Map(files.map((file) => [file.path, fileContent(image, file)]));
}

describe("a disk image", () => {
  it("has the course's layout", () => {
    const image = writeDisk(new Map([["motd", bytes(5)]]));
    const words = new Uint32Array(image.buffer);
    assert.equal(image.length, 4 << 20);
    assert.deepEqual([...words.subarray(1024, 1027)], [0x68286097, 1024, "/".charCodeAt(0)]);
    assert.deepEqual([...words.subarray(1024 + 34, 1024 + 37)], [4096, 1, 3]);
    assert.deepEqual([words[2048], words[2048 + 31], words[2048 + 32]], [
      0xffffffe0,
      0xffffffff,
      0,
    ]);
    assert.deepEqual([...words.subarray(3072 + 32, 3072 + 35)], [5, 0, 4]);
    assert.deepEqual(image.slice(4 * 4096, 4 * 4096 + 5), bytes(5));
  });

  it("gives back its files, and marks exactly their blocks as used", () => {
    const image = writeDisk(new Map([...FILES, ["/nothing/", bytes(0)]]));
    assert.deepEqual(contents(image), FILES);
    const { files, free } = readDisk(image)!;
    assert.ok(files.find(({ path }) => path === "/nothing")!.isDirectory);
    assert.ok(files.find(({ path }) => path === "/many")!.indirect);
    const owned = files.flatMap((file) => [...file.blocks, file.indirect]).filter(Boolean);
    assert.deepEqual(
      [...free.keys()].filter((block) => !free[block]),
      [0, 1, 2, ...owned.sort((a, b) => a - b)],
    );
  });

  it("follows a changed struct File", () => {
    const layout = { ...COURSE_DISK_LAYOUT, entryBytes: 300, direct: 200, directBlocks: 4 };
    const image = writeDisk(FILES, { layout });
    assert.deepEqual(contents(image, layout), FILES);
    assert.notDeepEqual(contents(image), FILES);
  });

  it("refuses what it cannot hold", () => {
    const refused = (files: [string, Uint8Array][], message: RegExp): void =>
      assert.throws(() => writeDisk(new Map(files), { blocks: 16 }), { code: "bad_disk", message });
    refused([["big", bytes(12 * BLOCK_BYTES)]], /no room for big/);
    refused([["n".repeat(128), bytes(1)]], /at most 127 bytes/);
    refused([["a", bytes(1)], ["a/b", bytes(1)]], /both a file and a directory/);
    refused([["a/b", bytes(1)], ["a", bytes(1)]], /both a file and a directory/);
  });

  it("is not read without a super block", () => {
    assert.equal(readDisk(new Uint8Array(4 << 20)), undefined);
    assert.equal(readDisk(new Uint8Array(10)), undefined);
  });

  it("is read whatever damage it has", () => {
    const whole = writeDisk(FILES, { blocks: 48 });
    const fields = readDisk(whole)!.files.slice(0, 5).flatMap(({ entry }) =>
      [128, 132, 136, 176].map((offset) => (entry + offset) / 4)
    );
    const value = fc.oneof(fc.nat(50), fc.integer());
    const damage = fc.array(fc.tuple(fc.constantFrom(1025, ...fields), value));
    const property = fc.property(damage, (changes) => {
      const image = whole.slice();
      for (const [index, value] of changes) new Uint32Array(image.buffer)[index] = value;
      const { files, blocks } = readDisk(image)!;
      assert.ok(blocks <= 48);
      assert.equal(new Set(files.map(({ entry }) => entry)).size, files.length);
      for (const file of files.slice(0, 5)) assert.ok(fileContent(image, file).length <= file.size);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
