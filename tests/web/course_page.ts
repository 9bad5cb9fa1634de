// Drives the course's page.
import { Buffer } from "node:buffer";
import type { Locator, Page } from "playwright-core";

export const press = (page: Page | Locator, name: string) =>
  page.getByRole("button", { name, exact: true }).last().click();
export const openTab = (page: Page, name: string) => page.getByRole("tab", { name }).click();
export const cardOf = (page: Page, name: string) => page.locator(`[data-assignment="${name}"]`);

export async function downloaded(page: Page, act: () => Promise<unknown>) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return Deno.readTextFileSync(await download.path());
}

/** The text of each cell of a table's body. */
export function rowsOf(page: Page, selector: string) {
  return page.evaluate<string[][]>(
    `[...document.querySelectorAll('${selector} tbody tr')]
      .map((row) => [...row.cells].map((cell) => cell.innerText.replace(/\\s+/g, " ").trim()))`,
  );
}

export async function choose(
  page: Page,
  button: string,
  files: string | string[] | { name: string; content: string | Uint8Array },
) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, button)]);
  if (typeof files === "string" || Array.isArray(files)) return await chooser.setFiles(files);
  const buffer = Buffer.from(files.content);
  await chooser.setFiles({ name: files.name, mimeType: "application/octet-stream", buffer });
}

/** Presses a dialog's button, and waits until no dialog is left. */
export async function finish(page: Page, button: string) {
  await press(page, button);
  await page.locator("dialog").first().waitFor({ state: "detached" });
}
