import { LabError } from "../../src/errors.ts";
import { type Elf, Machine } from "../../src/machine/mod.ts";
import * as mos from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { seededRandom } from "../support/random.ts";
import { needs } from "../support/tools.ts";
import { bootTree, drain, WORKERS } from "./kernels.ts";

const CASES = Number(Deno.env.get("FUZZ_CASES") ?? 150);

/** Looks at the kernel in every way. Returns the check's findings. */
function inspect(machine: Machine, elf: Elf) {
  mos.diagnose(machine, elf);
  mos.describeWaits(machine, elf);
  mos.explainHang(machine, elf);
  for (const { id } of [{ id: undefined }, ...mos.osView(machine, elf).envs ?? []]) {
    try {
      mos.translationView(machine, elf, mos.UTEXT, id);
      assert.ok(mos.pageTableView(machine, elf, id).mappings.length <= mos.MAX_LISTED_MAPPINGS);
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
    }
  }
  {
    using debug = mos.debugMos(machine, elf, { output: () => {} });
    debug.describe();
    for (const name of ["curenv", "env_sched_list", "env_free_list", "*pages"]) debug.value(name);
  }
  return drain(mos.checkKernel(machine, elf)).findings;
}

describe("a kernel with damaged structures", needs("gcc"), () => {
  it("can still be looked at and checked", async () => {
    using kernel = await bootTree(WORKERS);
    const { machine, elf } = kernel;
    machine.run(5e6);
    using snapshot = machine.snapshot();
    const [pages, envs] = [mos.Pages.of(machine.ram, elf)!, mos.Envs.of(machine.ram, elf)!];
    const variables = [
      "pages",
      "npage",
      "freemem",
      "page_free_list",
      "curenv",
      "cur_pgdir",
      "base_pgdir",
      "env_free_list",
      "env_sched_list",
    ];
    const wordsOf = (start: number, bytes: number) =>
      Array.from({ length: bytes / 4 }, (_, index) => start + 4 * index);
    const places = [
      variables.map((name) => elf.symbol(name)!.address),
      wordsOf(pages.pointerTo(0x3fe0), 32 * pages.layout.stride),
      [0, 1, 2].flatMap((index) => wordsOf(envs.addressOf(index), envs.struct.size).slice(38)),
      envs.live().flatMap(({ pgdir }) =>
        mos.tablesOf(machine.ram, pgdir).map(({ entryAt }) => entryAt)
      ),
    ];
    const random = seededRandom(1);
    let noticed = 0;
    for (let index = 0; index < CASES; index++) {
      using copy = Machine.from(snapshot);
      const place = () => random.pick(random.pick(places));
      for (let edits = 1 + random.below(3); edits > 0; edits--) {
        const values = [
          0,
          1,
          -1,
          0x83fffffc,
          0x83fff000,
          0x84000000,
          random.word(),
          place(),
          mos.readWord(copy.ram, place()),
        ];
        mos.writeWord(copy.ram, place(), random.pick(values));
      }
      noticed += Number(inspect(copy, elf).length > 0);
    }
    assert.ok(noticed > CASES / 3, `${noticed} were noticed`);
  });

  it("takes bounded memory when every table is full of rubbish", async () => {
    using kernel = await bootTree(WORKERS);
    const { machine, elf } = kernel;
    machine.run(5e6);
    const envs = mos.Envs.of(machine.ram, elf)!;
    for (let page = 0x2000; page < 0x2800; page++) {
      const entries = Uint32Array.from(
        { length: 1024 },
        (_, index) => (0x2000 + (page * 512 + index) % 0x800) << 12 | mos.PTE_V,
      );
      machine.ram.write(page * mos.PAGE_SIZE, new Uint8Array(entries.buffer));
    }
    for (let index = 2; index < 6; index++) {
      envs.write(index, "env_status", mos.ENV_NOT_RUNNABLE);
      envs.write(index, "env_pgdir", mos.kernelAddressOf(0x2000 + index));
    }
    const counted = mos.osView(machine, elf).envs!.reduce((sum, { pages }) => sum + pages, 0);
    assert.ok(counted > 100_000 && counted < 210_000, `${counted} mappings`);
  });
});
