import { Buffer } from "node:buffer";
import { jitStatistics } from "../../src/machine/jit/cache.ts";
import { ENGINES, Machine } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { seededRandom } from "../support/random.ts";
import { bootProgram, runTo, stateOf } from "./support/assembler.ts";
import { chaosImage } from "./support/chaos.ts";

const SEEDS = Number(Deno.env.get("MOSLAB_FUZZ_SEEDS") ?? 12);
const LENGTH = 150_000;

function assertSameState(machine: Machine, reference: Machine, where: string) {
  assert.deepEqual(machine.registers(), reference.registers(), where);
  assert.ok(Buffer.from(stateOf(machine)).equals(stateOf(reference)), `${where}: state differs`);
}

describe("the engines in lockstep", () => {
  it("agree at random moments of programs that fault, remap and rewrite themselves", () => {
    const before = jitStatistics().compilations;
    const causes = new Set<number>();
    const modes = new Set<number>();
    let rewritten = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const { below } = seededRandom(seed);
      const image = chaosImage(seed);
      const [reference, ...others] = ENGINES.map((engine) =>
        Machine.boot(image, { engine, alone: seed % 2 === 1 && engine === "jit-forced" })
      );
      for (let time = 0; time < LENGTH;) {
        time += 1 + below(below(2) ? 6000 : 60);
        runTo(reference, time);
        causes.add(reference.getRegister("cause") >> 2 & 31);
        modes.add(reference.getRegister("status") & 0x12);
        for (const machine of others) {
          runTo(machine, time - below(40));
          runTo(machine, time);
          assertSameState(machine, reference, `seed ${seed} at ${time}`);
        }
      }
      const code = image.segments[2];
      if (!Buffer.from(code.bytes).equals(reference.ram.read(code.address, code.size))) rewritten++;
      for (const machine of [reference, ...others]) machine.dispose();
    }
    // The programs must really go where the engines could differ.
    assert.ok(jitStatistics().compilations - before > 100 * SEEDS);
    assert.ok(rewritten > SEEDS / 2);
    assert.ok(modes.has(0) && modes.has(0x10));
    for (const cause of [0, 1, 2, 3, 4, 5, 8, 10, 11, 13]) assert.ok(causes.has(cause), `${cause}`);
  });

  it("agree after one long slice, in which compiled code stays linked", () => {
    for (let seed = 100; seed < 100 + SEEDS; seed++) {
      using reference = Machine.boot(chaosImage(seed), { engine: "interpreter" });
      using machine = Machine.boot(chaosImage(seed), {
        engine: "jit-forced",
        alone: seed % 2 === 0,
      });
      runTo(reference, LENGTH);
      runTo(machine, LENGTH);
      assertSameState(machine, reference, `seed ${seed}`);
    }
  });

  it("stop at the same breakpoints and watchpoints, however often those change", () => {
    const reasons: string[] = [];
    for (let seed = 200; seed < 200 + SEEDS; seed++) {
      const { below, pick } = seededRandom(seed);
      const image = chaosImage(seed);
      using reference = Machine.boot(image, { engine: "interpreter" });
      using machine = Machine.boot(image, { engine: "jit-forced" });
      using undisturbed = Machine.boot(image, { engine: "jit-forced" });
      const inCode = () => pick([0x10000, 0x80010000]) + 4 * below(2048);
      for (let round = 0; round < 10; round++) {
        const breakpoints = Array.from({ length: pick([0, 30, 300]) }, inCode);
        const address = pick([0x20fe0, 0x80020fe0, 0x400fe0]);
        for (const each of [reference, machine]) {
          each.setBreakpoints(breakpoints);
          each.setWatchpoints(round % 3 === 0 ? [{ address, length: 16, on: "access" }] : []);
        }
        for (let stops = 0; stops < 8; stops++) {
          const stop = reference.run(2000);
          assert.deepEqual(machine.run(2000), stop);
          assert.equal(machine.instructions, reference.instructions, `seed ${seed}`);
          reasons.push(stop.reason);
        }
      }
      runTo(undisturbed, machine.instructions);
      assertSameState(machine, reference, `seed ${seed}`);
      assertSameState(machine, undisturbed, `seed ${seed}, with no stops`);
    }
    for (const reason of ["breakpoint", "watchpoint"]) {
      assert.ok(reasons.filter((each) => each === reason).length > SEEDS, reason);
    }
  });

  it("agree inside inlined functions and jumps through registers, whatever those meet", () => {
    // The stack wanders across a page's end. The callees print, return elsewhere, and are rewritten.
    const source = `li s0, 0xb80003f8; li s1, 0x80100f80; li s2, plain; li s3, cases
      again: addiu s4, s4, 1; andi t0, s4, 0xf8; addu sp, s1, t0; jal framed; nop
      andi t0, s4, 3; sll t0, t0, 4; addu t0, t0, s2; jalr ra, t0; nop; addiu v1, v1, 1
      andi t0, s4, 0x18; addu t0, t0, s3; jr t0; nop
      cases: b again; addiu v0, v0, 1; b again; xor v0, v0, s4; b again; addu v0, v0, v1
      andi t0, s4, 0x1fff; sltiu t0, t0, 25; beq t0, zero, again; nop; b again; sh s4, 0(s2)
      plain: addiu v0, v0, 0; jr ra; nop; break
      sb v0, 0(s0); jr ra; nop; break
      addiu ra, ra, 4; jr ra; nop; break
      framed: addiu sp, sp, -32; sw ra, 28(sp); jal plain; sw v0, 0(sp); lw t1, 0(sp)
      lw ra, 28(sp); addu v0, v0, t1; jr ra; addiu sp, sp, 32`;
    const { below } = seededRandom(1);
    const [reference, ...others] = ENGINES.map((engine) => bootProgram(source, { engine }));
    for (let time = 0; time < 1_500_000;) {
      runTo(reference, time += 1 + below(20_000));
      const output = reference.takeOutput();
      for (const machine of others) {
        runTo(machine, time);
        assertSameState(machine, reference, `at ${time}`);
        assert.deepEqual(machine.takeOutput(), output);
      }
    }
    assert.ok(reference.getRegister("s4") > 40_000);
    for (const machine of [reference, ...others]) machine.dispose();
  });

  it("agree when copies of one machine share pages and code, and then part ways", () => {
    using original = Machine.boot(chaosImage(7), { engine: "jit-forced" });
    runTo(original, 30_000);
    using snapshot = original.snapshot();
    for (let copy = 0; copy < 4; copy++) {
      using machine = Machine.from(snapshot, { engine: "jit-forced" });
      using reference = Machine.from(snapshot, { engine: "interpreter" });
      for (const each of [machine, reference]) {
        each.setRegister("k1", copy);
        runTo(each, 80_000);
      }
      assertSameState(machine, reference, `copy ${copy}`);
    }
  });
});
