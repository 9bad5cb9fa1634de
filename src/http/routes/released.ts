// The route that the first exercise has under its own name.
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { getView } from "./operations.ts";

export const getBuddy = (services: Services): Route => ({
  ...getView(services),
  path: "/api/sessions/{id}/buddy",
  summary: "Read buddy's free lists and the blocks in use",
  description: "The same as /view.",
});
