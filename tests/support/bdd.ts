// The one place that names the test framework.
import { it as anyTest } from "node:test";

export { after, afterEach, before, beforeEach, describe } from "node:test";
export { default as assert } from "node:assert/strict";

/** `deno test --filter` sees only the outermost `describe`, so this is how to run a single case. */
const wanted = Deno.env.get("TEST_CASE");

export const it: typeof anyTest = new Proxy(anyTest, {
  apply(test, self, args) {
    if (!wanted || String(args[0]).includes(wanted)) return Reflect.apply(test, self, args);
  },
});

// Deno's node:test swallows an error that a file throws between its tests, and drops the rest.
globalThis.addEventListener("unhandledrejection", (event) => event.stopImmediatePropagation());
