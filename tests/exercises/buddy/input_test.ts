import { parseAddress, parseSize } from "../../../src/buddy/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { refusal } from "./lab.ts";

function assertRefuses(parse: (value: unknown) => number, cases: [unknown[], RegExp][]) {
  for (const [values, cause] of cases) {
    for (const value of values) {
      const { kind, message } = refusal(() => parse(value));
      assert.equal(kind, "bad_input");
      assert.match(message, cause);
      assert.ok(message.length < 250, message);
    }
  }
}

describe("parseSize", () => {
  it("reads sizes as people type them", () => {
    const spellings = [5120, "5120", "5K", "5kb", "5 KiB", " 5k\n", "0x1400", "0X1400", "５Ｋ"];
    for (const text of [...spellings, "5120B", "5120 bytes", "+5120", "05120"]) {
      assert.equal(parseSize(text), 5120, String(text));
    }
    assert.deepEqual([1, "8K", "4.5k", "0.1k", "0x1b"].map(parseSize), [1, 8192, 4608, 103, 27]);
  });

  it("names the cause of a refusal", () => {
    assertRefuses(parseSize, [
      [[undefined, null, ""], /missing/],
      [[0, "0", "0K", -1, "-5k"], /too small.*1 to 8192/],
      [[8193, "9K", "1M", 2 ** 32 + 1, Infinity], /above the largest block/],
      [[1.5, "10.5"], /not a whole number/],
      [["five", "5 5", "0x", "5kk", NaN, true, [5], { size: 5 }, "9".repeat(1e6)], /not a number/],
    ]);
    assert.match(refusal(() => parseSize("12K")).message, /"12K"/);
  });
});

describe("parseAddress", () => {
  it("reads numbers, either letter case, bare hex and the kernel's segments", () => {
    const physical = [0x03ffe000, "67100672", "0x03ffe000", "0X3FFE000", "03ffe000", " 0x3ffE000 "];
    for (const text of [...physical, 0x83ffe000, "0x83ffe000", "83FFE000", "0xa3ffe000"]) {
      assert.equal(parseAddress(text), 0x03ffe000, String(text));
    }
  });

  it("names the cause of a refusal", () => {
    assertRefuses(parseAddress, [
      [[undefined, null, ""], /missing/],
      [[0, "0x03bff000", "0x04000000", "0x84000000", "0xc3ffe000"], /outside the buddy region/],
      [["page", "0x", -4096, 0.5, "0x103ffe000", 2 ** 32 + 0x03ffe000, {}], /not a 32-bit number/],
    ]);
  });
});
