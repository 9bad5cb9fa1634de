// A table as it was read from a CSV file or a sheet.

export interface Row {
  /** As a spreadsheet numbers it. */
  number: number;
  cells: string[];
  isHidden?: boolean;
}

export interface Table {
  sheet?: string;
  isHidden?: boolean;
  rows: Row[];
}
