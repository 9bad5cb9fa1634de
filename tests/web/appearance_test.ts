import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { type Lab, shell, useLabs } from "./lab.ts";

const SCREENS = [[1280, 720], [1024, 768], [768, 1024]];

const TERMINAL_FILLS_ITS_PANE = `Math.abs(document.querySelector("#terminal").clientWidth -
  document.querySelector(".xterm-screen").clientWidth - 15) <= 15`;

const background = (lab: Lab) =>
  lab.page.evaluate<string>("getComputedStyle(document.body).backgroundColor");

describe("the lab's appearance", needs("chromium", "curl"), () => {
  const labs = useLabs();

  it("fits a small laptop and a tablet in both languages, and resizes the terminal", async () => {
    for (const locale of ["en-US", "zh-CN"]) {
      const lab = await labs.open(labs.url(), { locale, hasTouch: true });
      await lab.prints("mos>");
      for (const [width, height] of SCREENS) {
        await lab.page.setViewportSize({ width, height });
        await lab.until(TERMINAL_FILLS_ITS_PANE);
        assert.deepEqual(await lab.overflowing(), [], `${locale} at ${width}`);
        assert.equal(await lab.page.evaluate("document.documentElement.scrollHeight"), height);
      }
    }
  });

  it("follows the system's theme until the user chooses one", async () => {
    const [light, dark] = [await labs.open(), await labs.open(labs.url(), { colorScheme: "dark" })];
    assert.notEqual(await background(light), await background(dark));
    await dark.press("Light theme");
    await dark.reaches("ready");
    await dark.page.reload();
    assert.equal(await background(dark), await background(light));
  });

  it("lists every operation of the OpenAPI document in the API reference", async () => {
    const { paths } = await (await fetch(`${labs.url()}/api/openapi.json`)).json();
    const operations = Object.entries<object>(paths)
      .flatMap(([path, methods]) => Object.keys(methods).map((name) => name.toUpperCase() + path));
    const lab = await labs.open(`${labs.url()}/api.html`);
    await lab.sees("#post-api-sessions-id-alloc .example", `-d '{"size":5000}'`);
    const headings = await lab.find(".operation h3").allTextContents();
    assert.deepEqual(headings.sort(), operations.sort());

    const { id } = await (await fetch(`${labs.url()}/api/sessions`, { method: "POST" })).json();
    const example = await lab.find("#post-api-sessions-id-batch pre").innerText();
    assert.equal(JSON.parse(await shell(`ID=${id}; ${example}`)).results[0].pages, 2);

    await lab.page.getByLabel("Filter").fill("/alloc");
    assert.equal(await lab.find(".operation").count(), 1);
    await lab.find(".response summary", "200").click();
    await lab.sees(".response .name", "split");
  });
});
