import { Buffer } from "node:buffer";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { after, assert, describe, it } from "../support/bdd.ts";
import { bodyOf, request } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const EXAMPLE = join(ROOT, "examples/slots");
const SOURCE = Deno.readTextFileSync(join(EXAMPLE, "exercise.ts"));
const scratch = Deno.realPathSync(Deno.makeTempDirSync());
const newFolder = () => Deno.makeTempDirSync({ dir: scratch, prefix: "课 程,#" });

/** A copy of the example outside the checkout, and the file and line of the one change to it. */
function copy(parent: string, id: string, old = "", replacement = "") {
  const file = join(parent, id, "exercise.ts");
  cpSync(EXAMPLE, join(parent, id), { recursive: true });
  assert.ok(SOURCE.includes(old), old);
  Deno.writeTextFileSync(
    file,
    SOURCE.replace(old, replacement).replace('id: "slots"', `id: "${id}"`),
  );
  return `${file}:${SOURCE.slice(0, SOURCE.indexOf(old)).split("\n").length}: `;
}

async function moslab(...args: string[]) {
  const { code, output, errors } = await runProcess([...MOSLAB, ...args], "", {
    env: { LC_ALL: "C" },
  });
  const [out, err] = [output, errors].map((text) => Buffer.from(text, "latin1").toString());
  return { code, output: out, errors: err };
}

describe("a course's own exercises", () => {
  after(() => Deno.removeSync(scratch, { recursive: true }));

  it("are listed beside ours, and each broken one gives its file and line", async () => {
    const folder = newFolder();
    copy(folder, "sound");
    const broken: [string, RegExp][] = [
      [copy(folder, "a", "const SLOT_BYTES = 64;", "const SLOT_BYTES = ;"), /expect/i],
      [
        copy(folder, "b", "const SLOT_BYTES = 64;", "const SLOT_BYTES = none();"),
        /none is not defined/,
      ],
      [copy(folder, "c", "const SLOT_BYTES = 64;", "Deno.exit(0);"), /may not end the process/],
      [
        copy(folder, "d", "  operation,", "  operations as operation,"),
        /export named 'operations'/,
      ],
      [copy(folder, "e", "max: 60", 'max: "60"'), /points\.1\.max: .*expected number/],
      [copy(folder, "f", "needs: [1]", "needs: [3]"), /3 is no earlier point/],
      [copy(folder, "g", '["pool.c"]', '["poll.c"]'), /poll\.c does not exist/],
      [copy(folder, "h", 'from: "alloc"', 'from: "take"'), /no operation "take"/],
      [copy(folder, "i", 'id: "slots"', 'id: "buddy"'), /"buddy" already/],
      [copy(folder, "j", '} from "moslab";', '} from "./none.ts";'), /not found.*none\.ts/],
    ];
    const { code, output, errors } = await moslab("exercises", "--json", "--exercises", folder);
    const { exercises } = JSON.parse(output);
    assert.deepEqual([code, exercises[0].id, exercises.at(-1).id], [1, "buddy", "sound"]);
    assert.deepEqual(exercises.at(-1).points.map(({ max }: { max: number }) => max), [40, 60]);
    for (const [place, cause] of broken) {
      assert.ok(errors.includes(place), `${place} is not in\n${errors}`);
      assert.match(errors.split(place)[1].split("\n")[0], cause);
    }
  });

  it("need a folder that holds some", async () => {
    for (
      const [folder, cause] of [[join(scratch, "none"), /not exist/], [
        newFolder(),
        /no exercise\.json or exercise\.ts/,
      ]] as const
    ) {
      const { code, errors } = await moslab("exercises", "--exercises", folder);
      assert.equal(code, 2);
      assert.match(errors, cause);
    }
  });

  it("have an example that passes its check", needs("gcc"), async () => {
    const { code, output } = await moslab("exercises", "check", EXAMPLE);
    assert.equal(code, 0, output);
    assert.match(output, /6 of 6 are judged as meant/);
  });

  it("are checked for mistakes that slip through, and for unfair rules", needs("gcc"), async () => {
    const folder = newFolder();
    copy(folder, "lax", "workloads: [mix]", "workloads: [exhaust]");
    copy(
      folder,
      "strict",
      "pool.used.has(slot)",
      "slot !== pool.slots.find((it) => !pool.used.has(it))",
    );
    const place = copy(folder, "throws", "pool.used.add(slot);", "pool.unused.add(slot);");
    const { code, output } = await moslab("exercises", "check", folder);
    assert.equal(code, 1);
    assert.match(
      output,
      /Mistakes that slip through: wrong\/frees_the_first\.c, wrong\/never_frees\.c\n/,
    );
    assert.match(output, /FAIL right\/free_list\.c: 0\/100, slot_in_use .* meant to be right/);
    assert.ok(output.includes(`${place}Cannot read properties of undefined`), output);
  });

  it("are served and graded under the start task's permissions", needs("gcc"), async () => {
    const folder = newFolder();
    copy(folder, "mine");
    copy(folder, "broken", "max: 60", "max: ");
    const command = ["task", "--config", join(ROOT, "deno.json"), "start", "--exercises", folder];
    const server = await startServer({ command });
    const post = async (path: string, body?: string) =>
      bodyOf(await request("POST", `${server.url}/api/${path}`, body));
    try {
      const source = Deno.readTextFileSync(join(EXAMPLE, "wrong/frees_the_first.c"));
      const report = await post("grade?exercise=mine", source);
      assert.deepEqual([report.exercise, report.score], ["mine", 40]);

      const { id } = await post("sessions?exercise=mine&stopAt=start", source);
      const { steps } = report.points[1].failure;
      const { results } = await post(`sessions/${id}/batch`, JSON.stringify({ steps }));
      assert.equal(results.at(-1).violations[0].rule, "slot_in_use");

      const ours = await post("sessions?exercise=mine");
      const { address } = await post(`sessions/${ours.id}/alloc`);
      const view = bodyOf(await request("GET", `${server.url}/api/sessions/${ours.id}/view`));
      assert.deepEqual(view.slots[0], { address, used: true });
    } finally {
      await server.stop();
    }
  });
});
