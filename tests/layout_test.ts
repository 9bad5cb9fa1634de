import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import {
  QUICK_FILES,
  QUICK_TOOLS,
  SLOW_FOLDERS,
  testFilesIn,
  TESTS,
} from "../scripts/test_files.ts";
import { assert, describe, it } from "./support/bdd.ts";

const SOURCE = fileURLToPath(new URL("../src/", import.meta.url));
/** As in docs/architecture.md. */
const FOLDERS =
  "api machine debug mos judge exercises toolchain storage grader sessions course http cli"
    .split(" ");
const MOSLAB = "exercises/api.ts";

/** By a file's path in src, the files of ours that it imports, also for their types alone. */
const IMPORTS = new Map(
  readdirSync(SOURCE, { recursive: true }).map(String).filter((file) => file.endsWith(".ts"))
    .map((file) => {
      const source = readFileSync(join(SOURCE, file), "utf8");
      const paths = [...source.matchAll(/(?:from |import\()"(\.[^"]+|moslab)"/g)]
        .map(([, path]) => path === "moslab" ? MOSLAB : join(dirname(file), path));
      return [file, paths];
    }),
);
const PAIRS = [...IMPORTS].flatMap(([from, paths]) => paths.map((to) => [from, to]));

function circlesIn(imports: Map<string, string[]>) {
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" -> "));
    else if (!done.has(file)) {
      for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
      done.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

describe("the layout of src", () => {
  it("has each folder import only from those above it", () => {
    const rank = (path: string) => FOLDERS.indexOf(path.split("/")[0]);
    assert.ok(PAIRS.length > 500);
    assert.deepEqual(PAIRS.filter(([from, to]) => rank(from) >= 0 && rank(to) > rank(from)), []);
  });

  it("has no file that imports itself, however indirectly", () => {
    assert.deepEqual(circlesIn(new Map([["a", ["b"]], ["b", ["a"]]])), ["a -> b -> a"]);
    assert.deepEqual(circlesIn(IMPORTS), []);
  });

  it("gives our exercises on a tree nothing that an outside author lacks", () => {
    const folders = [...IMPORTS.keys()].filter((file) =>
      /^exercises\/\w+\/exercise\.ts$/.test(file)
    )
      .filter((file) => readFileSync(join(SOURCE, file), "utf8").includes("defineTreeExercise("))
      .map(dirname);
    assert.ok(folders.includes("exercises/lab4"));
    const outside = PAIRS.filter(([from, to]) =>
      folders.includes(dirname(from)) && to !== MOSLAB && dirname(to) !== dirname(from)
    );
    assert.deepEqual(outside, []);
  });
});

describe("the layout of tests", () => {
  const foldersOf = (files: string[]) =>
    new Set(files.map((file) => relative(TESTS, dirname(file)).split("/")[0]));
  /** The test folders of what lies outside src. That of static/ is "web". */
  const OTHERS = new Set(["", "deploy", "docs", "kernel", "released", "scripts", "web"]);

  it("has a folder for each folder of src, and no others", () => {
    assert.deepEqual(foldersOf(testFilesIn(TESTS)).difference(OTHERS), new Set(FOLDERS));
  });

  it("has a quick file for each folder, which needs only a compiler and git", () => {
    assert.deepEqual(foldersOf(QUICK_FILES).difference(OTHERS), new Set(FOLDERS));
    const tools = QUICK_FILES.flatMap((file) =>
      readFileSync(file, "utf8").match(/(?<=needs\([^)]*")\w+(?=")/g) ?? []
    );
    assert.deepEqual(new Set(tools).difference(new Set(QUICK_TOOLS)), new Set());
    assert.ok(tools.includes("gcc"));
  });

  it("has each folder that is listed as slow", () => {
    assert.deepEqual([...SLOW_FOLDERS.keys()].filter((it) => !existsSync(it)), []);
  });
});
