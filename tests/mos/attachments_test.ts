import { attachmentsOf, withAttachments, withoutAttachments } from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";

describe("attachments", () => {
  const elf = Uint8Array.of(1, 2, 3);
  const disk = new Uint8Array(1 << 20).fill(7, 0, 5);
  const inner = withAttachments(Uint8Array.of(4), { disks: [disk] });
  const image = withAttachments(elf, { disks: [disk], tests: { "tests/a": inner } });

  it("come back whole, and a disk's unused end takes no room", () => {
    const { disks, tests } = attachmentsOf(image);
    assert.deepEqual([withoutAttachments(image), disks], [elf, [disk]]);
    assert.deepEqual(attachmentsOf(tests["tests/a"]).disks, [disk]);
    assert.ok(image.length < disk.length / 8);
  });

  it("count as none where an upload claims a huge disk or has a damaged index", () => {
    const text = String.fromCharCode(...image);
    for (const claim of ["9e11   ", "-104857", "nothing"]) {
      const changed = text.replace(/1048576(?=[^]{0,150}$)/, claim);
      assert.notEqual(changed, text);
      assert.deepEqual(attachmentsOf(Uint8Array.from(changed, (it) => it.charCodeAt(0))).disks, []);
    }
  });
});
