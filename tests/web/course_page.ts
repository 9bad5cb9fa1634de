// Drives the course's page.
import { Buffer } from "node:buffer";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { scratchFolder } from "../support/guest.ts";

export function folderOf(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    Deno.mkdirSync(join(folder, path, ".."), { recursive: true });
    Deno.writeTextFileSync(join(folder, path), text);
  }
  return folder;
}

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
