import { jitStatistics } from "../../src/machine/jit/cache.ts";
import { type Engine, ENGINES, Machine } from "../../src/machine/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bootProgram, encode, HALT, segment, START } from "./support/assembler.ts";

function compilationsDuring(action: () => void) {
  const before = jitStatistics().compilations;
  action();
  return jitStatistics().compilations - before;
}

function result(source: string, engine: Engine = "jit") {
  using machine = bootProgram(source, { engine });
  assert.equal(machine.run(1e8).reason, "halted");
  return machine.getRegister("v0");
}

describe("the JIT", () => {
  it("compiles code once for all the machines that hold it", () => {
    const source =
      `li t0, 54321; again: addiu t0, t0, -1; bne t0, zero, again; addiu v0, v0, 3; ${HALT}`;
    assert.ok(compilationsDuring(() => assert.equal(result(source), 3 * 54321)) > 0);
    assert.equal(compilationsDuring(() => assert.equal(result(source), 3 * 54321)), 0);
    assert.equal(result(source.replace("v0, 3", "v0, 5")), 5 * 54321);
  });

  it("compiles the code around a breakpoint, and still stops there", () => {
    using machine = bootProgram(
      `li t0, 43210; again: addiu t0, t0, -1; bne t0, zero, again; addiu v0, v0, 7; end: ${HALT}`,
    );
    machine.setBreakpoints([machine.labels.end]);
    assert.ok(compilationsDuring(() => assert.equal(machine.run(1e8).reason, "breakpoint")) > 0);
    assert.deepEqual([machine.getRegister("v0"), machine.instructions], [7 * 43210, 2 + 3 * 43210]);
  });

  it("keeps its code while a variable on the same page changes", () => {
    const source = `li t0, 200000; li s0, counter
      again: lw v0, 0(s0); addiu v0, v0, 1; sw v0, 0(s0); bne v0, t0, again; nop; ${HALT}; eret
      counter: nop`;
    assert.ok(compilationsDuring(() => assert.equal(result(source), 200000)) <= 2);
  });

  it("compiles only now and then for a guest that never stops rewriting itself", () => {
    const source = `li s0, patched; li s1, 400
      outer: li t0, 1100
      patched: addiu v0, v0, 0; addiu t0, t0, -1; bne t0, zero, patched; nop
      lw t1, 0(s0); addiu t1, t1, 1; sw t1, 0(s0); addiu s1, s1, -1; bne s1, zero, outer; nop; ${HALT}`;
    assert.ok(compilationsDuring(() => assert.equal(result(source), 1100 * 399 * 200)) < 350);
  });

  for (const engine of ENGINES) {
    it(`sees a caller's code rewritten by its callee, on the ${engine}`, () => {
      const source = `li s0, patched; li t0, 3000
        again: jal patch; addiu t0, t0, -1
        patched: addiu v0, v0, 1; bne t0, zero, again; nop; ${HALT}
        patch: bne t0, zero, done; addiu t1, zero, 1001; sh t1, 0(s0); done: jr ra; nop`;
      assert.equal(result(source, engine), 2999 + 1001);
    });

    it(`recurses far deeper than the host's stack, across pages, on the ${engine}`, () => {
      const source = `li sp, 0x83000000; li a0, 60000; jal sum; nop; ${HALT}
        sum: beq a0, zero, out; addiu sp, sp, -24; sw ra, 20(sp); sw a0, 0(sp)
        jal sum; addiu a0, a0, -1; lw a0, 0(sp); lw ra, 20(sp); addu v0, v0, a0
        out: jr ra; addiu sp, sp, 24`;
      assert.equal(result(source, engine), 60000 * 60001 / 2);
    });
  }

  it("sees code written from outside", () => {
    using machine = bootProgram("again: addiu v0, v0, 1; b again; nop");
    machine.run(30_000);
    machine.ram.write32(START & 0x1fffffff, encode("addiu", 2, 2, -1));
    machine.run(30_000);
    assert.equal(machine.getRegister("v0"), 0);
  });

  it("bounds its cache, and runs on correctly after evicting", () => {
    const { maxRegions } = jitStatistics();
    const count = maxRegions + 100;
    const hop = (
      to: number,
    ) => [encode("addiu", 8, 8, to), encode("jr", 8), encode("addiu", 2, 2, 1)];
    const code = Array.from({ length: count }, () => hop(12)).flat();
    code.push(encode("lui", 8, START >>> 16), encode("jr", 8), 0);
    using machine = Machine.boot({ entry: START, segments: [segment(START, code)] }, {
      engine: "jit-forced",
    });
    machine.setRegister("t0", START);
    assert.ok(compilationsDuring(() => machine.run(3 * count + 3 + 3 * 200)) > maxRegions);
    assert.equal(machine.getRegister("v0"), count + 200);
    assert.ok(jitStatistics().regions <= maxRegions);
  });
});
