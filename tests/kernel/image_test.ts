import { Buffer } from "node:buffer";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildKernel, pathOf, PRODUCTS, RECIPES, sourceDigest } from "../../scripts/kernel.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { startQemu } from "../support/qemu.ts";
import { needs } from "../support/tools.ts";
import { boot } from "./boot.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const STALE = "is stale: run `deno task kernel`";
const read = (...path: string[]) => Buffer.from(Deno.readFileSync(join(...path)));
const compilerOf = (folder: string) =>
  /GCC: [^\0]+/.exec(`${read(folder, "kernel/prebuilt/core.o")}`)![0];

describe("the committed kernel", () => {
  it("was built from the present sources", () => {
    assert.ok(PRODUCTS.includes("kernel/mos.elf"));
    for (const recipe of RECIPES) {
      const image = pathOf(recipe, recipe.image!);
      assert.ok(read(ROOT, image).includes(sourceDigest(recipe), 0, "hex"), `${image} ${STALE}`);
    }
  });

  it("holds no path of the computer that built it", () => {
    for (const name of PRODUCTS) {
      const strings = read(ROOT, name).toString("latin1");
      assert.doesNotMatch(strings, /\0\/[a-z]+\/\w+/, name);
    }
  });

  it("comes out byte for byte from the compiler that built it", needs("gcc"), async (test) => {
    const fresh = Deno.makeTempDirSync();
    try {
      await buildKernel(fresh);
      if (compilerOf(fresh) !== compilerOf(ROOT) && Deno.env.get("CI") !== "true") {
        return test.skip(`it was built by ${compilerOf(ROOT)}`);
      }
      for (const name of PRODUCTS) {
        assert.ok(read(fresh, name).equals(read(ROOT, name)), `${name} ${STALE}`);
      }
    } finally {
      Deno.removeSync(fresh, { recursive: true });
    }
  });

  it("prints the same on QEMU as here", needs("qemu"), async () => {
    const keys = "help\ralloc 5000\ralloc 1k\rtest\rlists\rfree 0x03ffe000\rstats\rhalt\r";
    using mos = await boot();
    await using qemu = startQemu(join(ROOT, "kernel/mos.elf"));
    await qemu.waitFor("mos> ");
    await qemu.type(keys);
    const { code, output } = await qemu.exit();
    assert.equal(code, 0);
    assert.equal(output, mos.banner + mos.type(keys));
  });
});
