import { Buffer } from "node:buffer";
import { unzipSync } from "fflate";
import { ZipWriter } from "../../src/course/zip_writer.ts";
import { assert, describe, it } from "../support/bdd.ts";

describe("an export's zip", () => {
  it("holds more than 65,535 files, with names in any language", () => {
    const zip = new ZipWriter();
    const now = new Date();
    const entries = Array.from(
      { length: 65_537 },
      (_, at) => zip.add(`学生/${at}`, Buffer.from(`${at}`), now),
    );
    let count = 0;
    const last = unzipSync(Buffer.concat([...entries, zip.end()]), {
      filter: () => ++count === entries.length,
    });
    assert.deepEqual({ ...last }, { "学生/65536": new TextEncoder().encode("65536") });
  });
});
