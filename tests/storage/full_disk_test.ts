import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs, toolPath } from "../support/tools.ts";

const SCENES = fileURLToPath(new URL("full_disk_scenes.ts", import.meta.url));

/** Plays a scene in a namespace of its own, where a folder is a small tmpfs. */
async function onSmallDisk(scene: string, mebibytes: number) {
  const disk = scratchFolder();
  const { success, stderr, stdout } = await new Deno.Command(toolPath("bwrap")!, {
    args: [
      "--dev-bind",
      "/",
      "/",
      "--die-with-parent",
      "--size",
      String(mebibytes << 20),
      "--tmpfs",
      disk,
      Deno.execPath(),
      "run",
      "-A",
      SCENES,
      scene,
      disk,
    ],
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  assert.equal(new TextDecoder().decode(stdout), "played\n");
}

describe("a disk that is really full", needs("bwrap"), () => {
  it("is named, and deleting sessions makes room", () => onSmallDisk("filledBySessions", 8));
  it("lets the server start and delete when no byte is left", () =>
    onSmallDisk("filledByOthers", 8));
  it("lets a history go that is larger than the room left", () => onSmallDisk("longHistory", 12));
  it(
    "refuses a push by name, and takes it once there is room",
    needs("git"),
    () => onSmallDisk("pushedTo", 8),
  );
  it("is backed up whole after a kill", () => onSmallDisk("backedUp", 8));
});
