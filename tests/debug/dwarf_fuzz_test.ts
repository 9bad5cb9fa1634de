import { DebugInfo, SourceDebugger, Target } from "../../src/debug/mod.ts";
import { LabError } from "../../src/errors.ts";
import { type Elf, Machine, parseElf } from "../../src/machine/mod.ts";
import { Struct } from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { mutate } from "../support/mutate.ts";
import { seededRandom } from "../support/random.ts";
import { needs } from "../support/tools.ts";

const CASES = Number(Deno.env.get("FUZZ_CASES") ?? 400);
const SECTIONS = [
  "info",
  "info",
  "info",
  "abbrev",
  "str",
  "line",
  "frame",
  "loc",
  "ranges",
  "loclists",
  "rnglists",
];

/** Asks for all that a debugger can show. Returns how many variables that was. */
function explore(machine: Machine, elf: Elf) {
  using debug = new SourceDebugger(new Target(machine, elf), { output: () => {} });
  debug.setBreakpoints(["scale", "depth", "inspected.c:41"]);
  const { frames } = debug.describe();
  const variables = [...frames[0].variables, ...debug.globals()];
  for (const { expression } of variables) {
    try {
      assert.ok(JSON.stringify(debug.value(expression)).length < 1e6);
    } catch (error) {
      // A damaged name is no expression.
      if (!(error instanceof LabError)) throw error;
    }
  }
  const node = Struct.of(elf, "node", ["slope", "as.bytes[3]"]);
  if (node?.fitsAt(0x80100000)) {
    node.write(machine.ram, 0x80100000, "slope", node.read(machine.ram, 0x80100000, "as.bytes[3]"));
  }
  return variables.length;
}

describe("damaged DWARF", needs("gcc"), () => {
  for (const [level, version] of [["O0", 5], ["O2", 5], ["O2", 4]] as const) {
    it(`of version ${version} at -${level} never breaks the debugger`, async () => {
      const file = new URL("inspected.c", import.meta.url);
      const bytes = (await buildGuest({ file, level, flags: [`-gdwarf-${version}`] })).bytes
        .slice();
      const intact = parseElf(bytes);
      const spans = SECTIONS.map((name) => intact.section(`.debug_${name}`)).filter(({ length }) =>
        length
      );
      const random = seededRandom(version);
      let differing = 0;
      for (let index = 0; index < CASES; index++) {
        using machine = Machine.boot(intact);
        machine.run(20 + random.below(200));
        const { byteOffset, length } = random.pick(spans);
        const damaged = parseElf(mutate(random, bytes, byteOffset, byteOffset + length));
        differing += Number(explore(machine, damaged) !== explore(machine, intact));
      }
      assert.ok(differing > CASES / 20 && differing < CASES, `${differing} cases differed`);
    });
  }

  it("is given up on where types hold themselves, or entries have no end", async () => {
    const { bytes } = await buildGuest({ c: "void main(void) {}" });
    const u32 = (value: number) => [...new Uint8Array(Uint32Array.of(value).buffer)];
    // 1: a file. 2: a variable with a name, type and place. 3: a pointer to a type. 4: an empty block.
    const abbreviations = [
      1,
      0x11,
      1,
      0,
      0,
      2,
      0x34,
      0,
      3,
      8,
      0x49,
      0x13,
      2,
      0x18,
      0,
      0,
      3,
      0x0f,
      0,
      0x49,
      0x13,
      0,
      0,
      4,
      0x0b,
      0,
      0,
      0,
      0,
    ];
    const info = new Uint8Array(8 << 20).fill(4);
    info.set([
      ...u32(info.length - 4),
      4,
      0,
      ...u32(0),
      4,
      1,
      3,
      ...u32(12),
      2,
      0x78,
      0,
      ...u32(12),
      5,
      3,
      ...u32(0x80001000),
    ]);
    const sections: Record<string, Uint8Array> = {
      ".debug_info": info,
      ".debug_abbrev": Uint8Array.from(abbreviations),
    };
    const debugInfo = DebugInfo.of({
      ...parseElf(bytes),
      section: (name) => sections[name] ?? new Uint8Array(),
    });
    assert.equal(debugInfo.global("x")?.type.name, "? *");
    assert.ok(debugInfo.section.units[0].root!.children.length <= 200_000);
  });
});
