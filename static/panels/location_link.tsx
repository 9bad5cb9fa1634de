import type { VNode } from "preact";
import { pathOf, reveal } from "../model/project.ts";
import { placeName } from "../ui/format.ts";
import { type LocationProps, PlainLocation } from "../ui/location.tsx";

/** In a file that the editor has, a place in the source leads to its line. */
export function LocationLink({ location }: LocationProps): VNode {
  if (!pathOf(location)) return <PlainLocation location={location} />;
  return (
    <button type="button" class="location link" onClick={() => reveal(location)}>
      {placeName(location)}
    </button>
  );
}
