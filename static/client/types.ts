// The API's shapes, from the server's schemas. Only types cross, so the bundle holds none of them.
export type * from "../../src/api/mod.ts";
