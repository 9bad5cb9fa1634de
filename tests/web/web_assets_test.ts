import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { buildWebFiles, loadWebAssets } from "../../src/http/web_assets.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";

const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** A package as npm installs it, with a page small enough to bundle in a moment. */
function installedPackage() {
  const root = join(scratchFolder(), "node_modules", "moslab");
  const write = (name: string, content: string) =>
    Deno.writeTextFileSync(join(root, "static", name), content);
  Deno.mkdirSync(join(root, "static"), { recursive: true });
  for (const name of ["index.html", "api.html", "course.html", "icon.svg"]) write(name, name);
  write("deno.json", "{}");
  write("reference.ts", "");
  write("course.ts", "");
  write("lab.ts", 'const word: string = "first"; console.log(word);');
  return { root, write };
}

describe("the web lab's files", () => {
  it("are served by URL path only, with a type and a compressed copy", async () => {
    const find = await loadWebAssets({ root: installedPackage().root, caches: [] });
    const script = find("/assets/lab.js")!;
    assert.match(text(script.body), /"first"/);
    assert.match(script.type, /^text\/javascript/);
    assert.equal(text(gunzipSync(script.gzip)), text(script.body));
    assert.equal(text(find("/")!.body), "index.html");
    for (const path of ["/lab.ts", "/assets/../deno.json", "constructor"]) {
      assert.equal(find(path), undefined);
    }
  });

  it("come from the first writable cache until a source changes or the cache is damaged", async () => {
    const { root, write } = installedPackage();
    const cache = scratchFolder();
    const options = { root, caches: [join(root, "static", "lab.ts", "not a folder"), cache] };
    const cachedFiles = () => [...Deno.readDirSync(cache)].map(({ name }) => join(cache, name));
    await buildWebFiles(options);
    Deno.writeTextFileSync(cachedFiles()[0], '{"/": "from the cache"}');
    assert.deepEqual(await buildWebFiles(options), { "/": "from the cache" });

    Deno.writeTextFileSync(cachedFiles()[0], '{"/": "cut sh');
    assert.match((await buildWebFiles(options))["/assets/lab.js"], /"first"/);
    write("lab.ts", 'console.log("second");');
    assert.match((await buildWebFiles(options))["/assets/lab.js"], /"second"/);
    assert.equal(cachedFiles().length, 1);
  });

  it("give way to a page that says what to do when the bundle fails", async () => {
    const { root, write } = installedPackage();
    write("lab.ts", 'import "./missing.ts";');
    await assert.rejects(buildWebFiles({ root, caches: [] }), /missing\.ts/);
    const find = await loadWebAssets({ root, caches: [] });
    assert.match(text(find("/")!.body), /could not be built[^]*start the server again/);
  });
});
