import { ByteReader } from "./byte_reader.ts";
import { type LineContext, type LineHeader, readLineHeader } from "./line_header.ts";
import { type Range, RangeIndex } from "./ranges.ts";
import type { Sections } from "./sections.ts";

// What lies past these limits is ignored. All of MOS has 25 units, 150 names and 2,000 rows.
const MAX_UNITS = 10_000;
const MAX_NAMES = 50_000;
const MAX_ROWS = 500_000;

const OP_EXTENDED = 0;
const OP_COPY = 1;
const OP_ADVANCE_PC = 2;
const OP_ADVANCE_LINE = 3;
const OP_SET_FILE = 4;
const OP_CONST_ADD_PC = 8;
const OP_FIXED_ADVANCE_PC = 9;
const EXTENDED_END_SEQUENCE = 1;
const EXTENDED_SET_ADDRESS = 2;

/** The instructions that one source line became. */
export interface LineRow extends Range {
  file: string;
  line: number;
}

/** Reads `.debug_line`. A damaged unit loses its own lines only. */
export function readLineTable(sections: Sections): RangeIndex<LineRow> {
  const reader = new ByteReader(sections.contents(".debug_line"));
  const context = contextOf(sections);
  const rows: LineRow[] = [];
  for (let units = 0; units < MAX_UNITS && reader.remaining >= 4; units++) {
    const unit = reader.take(Math.min(reader.u32(), reader.remaining));
    try {
      new LineProgram(unit, readLineHeader(unit, context), rows).run();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return new RangeIndex(rows);
}

/** The files of the unit at `offset`; none if it is damaged. */
export function readSourceFiles(sections: Sections, offset: number): LineHeader["files"] {
  const reader = new ByteReader(sections.contents(".debug_line"), offset);
  try {
    return readLineHeader(reader.take(reader.u32()), contextOf(sections)).files;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return [];
  }
}

function contextOf(sections: Sections): LineContext {
  return {
    strings: sections.contents(".debug_str"),
    lineStrings: sections.contents(".debug_line_str"),
    namesLeft: MAX_NAMES,
  };
}

/** DWARF's line-number state machine, keeping only addresses, files and lines. */
class LineProgram {
  private address = 0;
  private file = 1;
  private line = 1;
  /** The latest row, whose end is known only when the next one begins. */
  private open: LineRow | undefined;

  constructor(
    private readonly code: ByteReader,
    private readonly header: LineHeader,
    private readonly rows: LineRow[],
  ) {}

  run(): void {
    const { opcodeBase, lineBase, lineRange } = this.header;
    while (this.code.remaining > 0 && this.rows.length < MAX_ROWS) {
      const opcode = this.code.u8();
      if (opcode < opcodeBase) {
        this.standard(opcode);
      } else {
        this.advance(Math.floor((opcode - opcodeBase) / lineRange));
        this.line += lineBase + (opcode - opcodeBase) % lineRange;
        this.beginRow();
      }
    }
  }

  private standard(opcode: number): void {
    const { code, header } = this;
    if (opcode === OP_EXTENDED) this.extended(code.take(code.uleb()));
    else if (opcode === OP_COPY) this.beginRow();
    else if (opcode === OP_ADVANCE_PC) this.advance(code.uleb());
    else if (opcode === OP_ADVANCE_LINE) this.line += code.sleb();
    else if (opcode === OP_SET_FILE) this.file = code.uleb();
    else if (opcode === OP_FIXED_ADVANCE_PC) this.address += code.u16();
    else if (opcode === OP_CONST_ADD_PC) {
      this.advance(Math.floor((255 - header.opcodeBase) / header.lineRange));
    } else for (let left = header.operandCounts[opcode - 1]; left > 0; left--) code.uleb();
  }

  private extended(operation: ByteReader): void {
    const opcode = operation.u8();
    if (opcode === EXTENDED_SET_ADDRESS) this.address = operation.u32();
    if (opcode === EXTENDED_END_SEQUENCE) {
      this.closeRow();
      [this.address, this.file, this.line] = [0, 1, 1];
    }
  }

  private advance(instructions: number): void {
    this.address = (this.address + instructions * this.header.instructionBytes) >>> 0;
  }

  private beginRow(): void {
    this.closeRow();
    const { address, line } = this;
    const file = this.header.files[this.file];
    if (file && line > 0) this.open = { start: address, end: address, file, line };
  }

  private closeRow(): void {
    if (this.open && this.address > this.open.start) {
      this.open.end = this.address;
      this.rows.push(this.open);
    }
    this.open = undefined;
  }
}
