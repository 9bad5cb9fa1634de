import { Exception } from "../../../src/machine/cpu/semantics.ts";
import { decode, ENGINES, INSTRUCTIONS, Machine, parseElf } from "../../../src/machine/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { runQemu } from "../../support/qemu.ts";
import { runToRest } from "../../support/run_guest.ts";
import { needs } from "../../support/tools.ts";
import { buildRandomProgram, STEP_MARK } from "./random_program.ts";

const SEEDS = Array.from({ length: Number(Deno.env.get("RANDOM_PROGRAMS") ?? 16) }, (_, n) => n);

/** In place of IBE, a jump to where there is no memory stops the machine with an explanation. */
const EXCEPTIONS = Object.values(Exception).filter((code) => code !== Exception.IBE);

const programs = new Map<number, ReturnType<typeof buildRandomProgram>>();
function programFor(seed: number) {
  if (!programs.has(seed)) programs.set(seed, buildRandomProgram(seed));
  return programs.get(seed)!;
}

/** Fails with the step at which two logs part. */
function assertSameLog(engine: string, output: string, expected: string, steps: string[]) {
  if (output === expected) return;
  const [ours, theirs] = [output.split("\n"), expected.split("\n")];
  const at = theirs.findIndex((word, index) => word !== ours[index]);
  const mark = theirs.slice(0, at).findLastIndex((x) => parseInt(x, 16) >> 16 === STEP_MARK >> 16);
  const excerpt = (words: string[]) => words.slice(mark + 1, at + 4).join(" ");
  assert.fail(
    `${steps[parseInt(theirs[mark], 16) & 0xffff]}\n` +
      `QEMU logged ${excerpt(theirs)}\nand ${engine} ${excerpt(ours)}`,
  );
}

describe("random instruction programs", needs("gcc", "qemu"), () => {
  for (const seed of SEEDS) {
    it(`end as on QEMU on every engine (seed ${seed})`, async () => {
      const { path, bytes, steps } = await programFor(seed);
      const expected = await runQemu(path);
      for (const engine of ENGINES) {
        using machine = Machine.boot(parseElf(bytes), { engine });
        const { stop, output } = runToRest(machine);
        assert.deepEqual(stop, { reason: "halted" });
        assertSameLog(engine, output, expected, steps);
      }
    });
  }

  it("together run every instruction and raise every exception", async () => {
    const unseen = new Set(INSTRUCTIONS.map(({ name }) => name));
    const raised = new Set<number>(), inDelaySlot = new Set<number>();
    for (const seed of SEEDS) {
      const elf = parseElf((await programFor(seed)).bytes);
      const [program, handler, finish] = ["program", "handler", "finish"].map(elf.symbol);
      using machine = Machine.boot(elf, { engine: "interpreter" });
      for (let pc = elf.entry; pc !== finish!.address; pc = machine.getRegister("pc")) {
        const bytes = machine.readVirtual(pc, 4);
        if (bytes.length === 4 && pc >= program!.address) {
          unseen.delete(decode(new Uint32Array(bytes.slice().buffer)[0])?.name ?? "");
        }
        if (pc === handler!.address) {
          const cause = machine.getRegister("cause");
          (cause >>> 31 ? inDelaySlot : raised).add(cause >> 2 & 31);
        }
        assert.match(machine.run(1).reason, /budget|asleep/);
      }
    }
    assert.deepEqual(unseen, new Set());
    assert.deepEqual(raised, new Set(EXCEPTIONS));
    assert.deepEqual(inDelaySlot, new Set(EXCEPTIONS.filter((code) => code !== Exception.Int)));
  });
});
