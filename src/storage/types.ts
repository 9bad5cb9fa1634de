/** An Idempotency-Key, with a digest of the request that carried it. */
export interface Retry {
  key: string;
  digest: string;
}

/** What the HTTP thread knows of a session, whether or not its machine is in memory. */
export interface SessionEntry {
  number: number;
  id: string;
  viewId: string;
  createdAt: number;
  usedAt: number;
  /** Absent for the default one. */
  exercise?: string;
  reportAt?: number;
  draftRevision?: number;
  creation?: Retry;
}

/** Where in the console's stream a boot after the first starts. */
export interface BootMark {
  offset: number;
  epoch: number;
}

export interface ConsoleOutput {
  offset: number;
  bytes: Uint8Array;
  /** The boots that start at one of these bytes. */
  boots?: BootMark[];
}
