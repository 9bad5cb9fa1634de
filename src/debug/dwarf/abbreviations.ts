import type { ByteReader } from "../../machine/mod.ts";
import { FORM } from "./names.ts";

// Some forms take no room, so damage could otherwise make every byte cost this many steps.
const MAX_ATTRIBUTES = 32;
const MAX_ABBREVIATIONS = 1_000;

/** The shape that entries share. The three lists run in step. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: number[];
  forms: number[];
  constants: number[];
}

/** One unit's table, by code. */
export function readAbbreviations(reader: ByteReader): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code, left = MAX_ABBREVIATIONS; left > 0 && (code = reader.uleb()) !== 0; left--) {
    const tag = reader.uleb();
    const hasChildren = reader.u8() !== 0;
    const shape: Abbreviation = { tag, hasChildren, attributes: [], forms: [], constants: [] };
    while (true) {
      const attribute = reader.uleb();
      const form = reader.uleb();
      if (attribute === 0) break;
      if (shape.attributes.push(attribute) > MAX_ATTRIBUTES) throw new RangeError("Too long.");
      shape.forms.push(form);
      shape.constants.push(form === FORM.implicitConst ? reader.sleb() : 0);
    }
    table.set(code, shape);
  }
  return table;
}

/** A number, or the bytes of a block, of a long constant or of a string. */
export type RawValue = number | Uint8Array;

/** References come out as offsets into the section, given where their unit starts. */
export function readValue(
  reader: ByteReader,
  form: number,
  constant: number,
  unitStart: number,
): RawValue {
  switch (form) {
    case FORM.data1:
    case FORM.flag:
      return reader.u8();
    case FORM.data2:
      return reader.u16();
    case FORM.addr:
    case FORM.data4:
    case FORM.strp:
    case FORM.lineStrp:
    case FORM.secOffset:
    case FORM.refAddr:
      return reader.u32();
    case FORM.ref1:
      return unitStart + reader.u8();
    case FORM.ref2:
      return unitStart + reader.u16();
    case FORM.ref4:
      return unitStart + reader.u32();
    case FORM.refUdata:
      return unitStart + reader.uleb();
    case FORM.sdata:
      return reader.sleb();
    case FORM.udata:
      return reader.uleb();
    case FORM.flagPresent:
      return 1;
    case FORM.implicitConst:
      return constant;
    case FORM.string:
      return reader.stringBytes();
    case FORM.block1:
      return reader.slice(reader.u8());
    case FORM.block2:
      return reader.slice(reader.u16());
    case FORM.block4:
      return reader.slice(reader.u32());
    case FORM.block:
    case FORM.exprloc:
      return reader.slice(reader.uleb());
    case FORM.data8:
    case FORM.refSig8:
      return reader.slice(8);
    case FORM.data16:
      return reader.slice(16);
    default:
      throw new RangeError(`Unknown DWARF form ${form}.`);
  }
}
