// Loads the test files that its arguments name into one process, so that they share what they start.
import { pathToFileURL } from "node:url";
import "./teardown.ts";

for (const file of Deno.args) {
  try {
    await import(pathToFileURL(file).href);
  } catch (error) {
    Deno.test(`${file} loads`, () => Promise.reject(error));
  }
}
