// What bin/moslab bundles for `moslab qemu`. What it uses may import no npm package.
import { quickStart } from "./quick_start.ts";
import * as qemu from "./qemu.ts";

await quickStart({ qemu });
