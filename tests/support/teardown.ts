// Ends what the tests of a process share.
import { after } from "./bdd.ts";

/** Disposed of after the last test. The hook must be there before the first test is declared. */
export const teardown = new AsyncDisposableStack();
after(() => teardown.disposeAsync());
