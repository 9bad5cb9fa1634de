import { type Tool, toolPath, TOOLS } from "../../scripts/tools.ts";

export { toolPath };

const reported = new Set<string>();

/** Options for `describe` or `it` that leave the tests out when a tool is missing, except in CI. */
export function needs(...tools: Tool[]): { skip: string | false; ignore: boolean } {
  const missing = tools.filter((tool) => !toolPath(tool)).map((tool) => TOOLS[tool].command);
  if (missing.length === 0) return { skip: false, ignore: false };

  const reason = `for want of ${missing.join(" and ")}`;
  if (Deno.env.get("CI") === "true") throw new Error(`CI may not leave out tests ${reason}`);
  if (!reported.has(reason)) {
    reported.add(reason);
    console.warn(
      `Leaving out the tests marked "ignored" ${reason}; \`deno task test\` installs it.`,
    );
  }
  // node:test reads the first, and @std/testing the second.
  return { skip: reason, ignore: true };
}
