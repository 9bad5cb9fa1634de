import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { COMPILERS } from "../src/toolchain/flags.ts";

/** The programs that moslab and its tests run, and the Debian packages that bring them. */
export const TOOLS = {
  gcc: { command: "mipsel-linux-gnu-gcc", packages: ["gcc-mipsel-linux-gnu"] },
  bwrap: { command: "bwrap", packages: ["bubblewrap"] },
  qemu: { command: "qemu-system-mipsel", packages: ["qemu-system-mips", "seabios", "ipxe-qemu"] },
  gdb: { command: "gdb-multiarch", packages: ["gdb-multiarch"] },
  haproxy: { command: "haproxy", packages: ["haproxy"] },
  // Without the windows around its pages, Chromium takes a quarter less time.
  chromium: {
    command: "chromium-headless-shell",
    packages: ["chromium-headless-shell", "fonts-wqy-microhei"],
  },
  firefox: { command: "firefox-esr", packages: ["firefox-esr"] },
  script: { command: "script", packages: ["bsdutils"] },
  curl: { command: "curl", packages: ["curl"] },
  git: { command: "git", packages: ["git"] },
  npm: { command: "npm", packages: ["npm"] },
};

export type Tool = keyof typeof TOOLS;

/** What a server lacks to compile, and to keep a course's repositories. */
export function missingToServe(): Tool[] {
  const hasCompiler = COMPILERS.some(findCommand);
  return (["gcc", "bwrap", "git"] as const).filter((tool) =>
    tool === "gcc" ? !hasCompiler : !toolPath(tool)
  );
}

/** Looks in /usr/sbin too, which holds haproxy and is not on an ordinary user's PATH. */
export function findCommand(command: string): string | undefined {
  const folders = [...(Deno.env.get("PATH") ?? "").split(delimiter), "/usr/sbin"];
  return folders.map((folder) => join(folder, command)).find(isExecutable);
}

export function toolPath(tool: Tool): string | undefined {
  return findCommand(TOOLS[tool].command);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
