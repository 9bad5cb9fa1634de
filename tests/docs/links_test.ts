import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { assert, describe, it } from "../support/bdd.ts";
import { anchorsOf, filesIn, linksOf, PAGES, proseOf, read, ROOT } from "./markdown.ts";

const SOURCES = ["src", "static", "scripts", "deploy", "examples", "kernel", "bin"]
  .flatMap((folder) => filesIn(folder, /\.(tsx?|html|cfg|sh|md|[chS])$/));

/** `target` is a path from the root, perhaps with an anchor. */
function leadsSomewhere(target: string): boolean {
  const [path, anchor] = target.split("#");
  return existsSync(join(ROOT, path)) && (!anchor || anchorsOf(read(path)).includes(anchor));
}

function targetsOf(page: string): string[] {
  return linksOf(read(page)).filter((link) => !link.startsWith("https:"))
    .map((link) => link.startsWith("#") ? page + link : join(dirname(page), link));
}

/** What `targetsIn` finds in the files and `isGood` refuses, each with its file. */
function badOnes(
  files: string[],
  targetsIn: (file: string) => string[],
  isGood: (target: string) => boolean,
): string[] {
  const found = files.flatMap((file) => targetsIn(file).map((target) => ({ file, target })));
  assert.ok(found.length > 0);
  return found.filter(({ target }) => !isGood(target)).map((it) => `${it.file}: ${it.target}`);
}

const matches = (text: string, pattern: RegExp): string[] => text.match(pattern) ?? [];

describe("the docs", () => {
  it("link only to files and headings that exist", () => {
    assert.ok(!leadsSomewhere("README.md#no-such-heading") && !leadsSomewhere("docs/none.md"));
    assert.deepEqual(badOnes(PAGES, targetsOf, leadsSomewhere), []);
  });

  it("are all in the README's table", () => {
    const listed = targetsOf("README.md");
    assert.deepEqual(PAGES.filter((page) => page !== "README.md" && !listed.includes(page)), []);
  });

  it("are where the source and the help texts say", () => {
    const mentions = (file: string): string[] =>
      matches(read(file), /\bdocs\/[\w/.-]+\.md(#[\w-]+)?/g);
    assert.deepEqual(badOnes(SOURCES, mentions, leadsSomewhere), []);
  });

  it("name only source files that exist", () => {
    const paths = (page: string): string[] =>
      matches(proseOf(read(page)), /(?<=`)(src|static|scripts|kernel|deploy)\/[a-z\d_/.]*(?=`)/g);
    assert.deepEqual(badOnes(PAGES, paths, leadsSomewhere), []);
  });

  it("name only tasks that exist", () => {
    const { tasks } = JSON.parse(read("deno.json"));
    const named = (page: string): string[] => matches(read(page), /(?<=deno\S* task )[\w:]+/g);
    assert.deepEqual(badOnes(PAGES, named, (task) => task in tasks), []);
  });

  it("quote the example of a model as it is", () => {
    const source = read("examples/slots/exercise.ts");
    const quotes = (page: string): string[] =>
      matches(read(page), /(?<=```ts\n)[^]*?(?= +\/\/ points|```)/g);
    const pages = ["docs/reference/models.md"];
    assert.deepEqual(badOnes(pages, quotes, (quote) => source.includes(quote)), []);
  });
});
