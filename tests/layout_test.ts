import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { assert, describe, it } from "./support/bdd.ts";

const SOURCE = fileURLToPath(new URL("../src/", import.meta.url));
/** As in docs/architecture.md. */
const FOLDERS =
  "api machine debug mos judge exercises toolchain storage grader sessions course http cli"
    .split(" ");

describe("a folder of src", () => {
  it("imports only from those above it", () => {
    const files = readdirSync(SOURCE, { recursive: true }).map(String);
    const imports = files.filter((file) => file.endsWith(".ts")).flatMap((file) =>
      [...readFileSync(join(SOURCE, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
        .map(([, path]) => [file, relative(SOURCE, join(SOURCE, dirname(file), path))])
    );
    const rank = (path: string) => FOLDERS.indexOf(path.split("/")[0]);
    assert.ok(imports.length > 500);
    assert.deepEqual(imports.filter(([from, to]) => rank(from) >= 0 && rank(to) > rank(from)), []);
  });
});
