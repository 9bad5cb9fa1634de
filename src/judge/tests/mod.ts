// Test folders in the course's format: running one, and saying why it fails.
export { explainTest } from "./explain.ts";
export { type TestEnd, TestMonitor, type TestResult } from "./monitor.ts";
export { judgeTests } from "./points.ts";
export { searchTest } from "./races.ts";
export { bootTest, runTest, runToEnd } from "./run.ts";
export { folderOf, readTest, saysWhatIsRight, type Test, testIn } from "./test_folder.ts";
