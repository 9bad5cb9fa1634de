// Each shape of the HTTP API, written once: a schema, and a type of the same name. The server's
// types, the OpenAPI document and the web lab's client all come from these.
export * from "./answers.ts";
export * from "./course.ts";
export * from "./debug.ts";
export * from "./drafts.ts";
export * from "./machine.ts";
export * from "./os.ts";
export * from "./races.ts";
export * from "./released.ts";
export * from "./reports.ts";
export * from "./roster.ts";
export * from "./server.ts";
export * from "./session.ts";
export * from "./values.ts";
