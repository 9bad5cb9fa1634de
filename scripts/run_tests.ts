// Installs the tools that the tests lack, then runs them: `deno task test [deno test arguments]`.
import { installTools } from "./install.ts";
import { countTests } from "./test_counts.ts";
import { type Tool, TOOLS } from "./tools.ts";

if (!await installTools(Object.keys(TOOLS) as Tool[])) {
  console.error("The tests that need them are left out.");
}

const report = await Deno.makeTempFile({ suffix: ".xml" });
const args = ["test", "-A", "--parallel", `--junit-path=${report}`, ...Deno.args];
const { success } = await new Deno.Command(Deno.execPath(), { args }).spawn().status;
const { passed, failed, skipped } = countTests(await Deno.readTextFile(report));
await Deno.remove(report);

// A test file that fails to load has no entry in the report.
const failures = success ? failed : Math.max(failed, 1);
const forbiddenSkips = Deno.env.get("CI") === "true" && skipped > 0;
if (forbiddenSkips) console.error("CI may not leave out tests.");
console.log(`${passed} passed, ${failures} failed${skipped ? `, ${skipped} left out` : ""}`);
Deno.exit(success && !forbiddenSkips ? 0 : 1);
