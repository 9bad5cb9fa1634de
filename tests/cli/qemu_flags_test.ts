import { parseQemuFlags } from "../../src/cli/qemu_flags.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { courseFlags } from "../support/qemu.ts";

const parse = (line: string) => parseQemuFlags(line.split(" "));

describe("QEMU's flags", () => {
  it("are taken as the course's Makefile passes them", () => {
    const flags = [...courseFlags("mos", ["a,b=.img", "c.img", "d.img"]), "-s", "-S"];
    const { kernel, disks, gdb, serial } = parseQemuFlags(flags);
    assert.deepEqual(disks.map((disk) => disk?.path), ["a,b=.img", "c.img", "d.img", undefined]);
    assert.deepEqual({ kernel, gdb, serial }, {
      kernel: "mos",
      gdb: { port: 1234, wait: true },
      serial: { kind: "stdio", escapes: "always" },
    });
  });

  it("are taken in QEMU's other spellings", () => {
    const line = "--machine malta -m 64M --kernel k -nic none -net none -vga none -gdb tcp::9";
    assert.deepEqual(parse(line).gdb, { port: 9, wait: false });
  });

  // A "?" marks a disk whose file stays as it is, and a "!" one that is synced at each write.
  const placements = {
    "-hdb b -hdd d -snapshot": "- b? - d?",
    "-drive file=b,index=1,snapshot=on -drive file=a -hdc c": "a b? c -",
    "-snapshot -drive file=a,snapshot=off -drive file=b": "a b? - -",
    "-drive file=c,bus=1 -drive file=d,bus=1 -drive file=b,bus=0,unit=1": "- b c d",
    "-drive file=a,cache=writethrough -drive file=b,cache=unsafe": "a! b - -",
  };
  for (const [line, expected] of Object.entries(placements)) {
    it(`place ${line}`, () => {
      const places = parse(`-kernel k ${line}`).disks.map((disk) =>
        disk ? disk.path + (disk.temporary ? "?" : "") + (disk.synchronous ? "!" : "") : "-"
      );
      assert.equal(places.join(" "), expected);
    });
  }

  const refusals = {
    "-kernel k -enable-kvm": /Unsupported QEMU flag -enable-kvm/,
    "-kernel k -m 128": /-m 128.*only -m 64/,
    "-kernel k -cpu 24Kf": /-cpu 24Kf.*only -cpu 4Kc/,
    "-kernel k -serial vc": /-serial vc.*stdio, pty/,
    "-kernel k -drive file=a,format=qcow2": /format=qcow2/,
    "-kernel k -drive id=ide0": /needs file=/,
    "-kernel k -hda a -hda b": /Disk 0 is given twice/,
    "-kernel k -hdc a -hdd b -drive file=c,bus=1": /no place for c/,
    "-kernel k -drive file=a,index=1,bus=1": /both index= and bus=/,
    "-kernel k -drive file=a,readonly=on": /readonly=on/,
    "-kernel k -d in_asm": /only -d int/,
    "-kernel k -nic user": /only -nic none/,
    "-kernel k -s -gdb tcp::9": /one port/,
    "-kernel k -gdb tcp:0.0.0.0:1234": /loopback/,
    "-kernel k -gdb tcp::70000": /port from 0 to 65535/,
    "-kernel k -S": /needs -s/,
    "-nographic -kernel": /-kernel needs a value/,
    "-nographic": /no kernel/,
  };
  for (const [line, message] of Object.entries(refusals)) {
    it(`refuse ${line}`, () => assert.throws(() => parse(line), { code: "bad_usage", message }));
  }
});
