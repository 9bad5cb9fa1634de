// Says why a machine gets nowhere: who spins, and who waits for whom.
export { describeWaits, explainHang, HangWatch } from "./explain.ts";
