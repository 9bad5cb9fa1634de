// What bin/moslab bundles for `moslab test`. What it uses may import no npm package.
import { quickStart } from "./quick_start.ts";
import * as test from "./test.ts";

await quickStart({ test });
