import { type ComponentType, createContext, type VNode } from "preact";
import { useContext } from "preact/hooks";
import type { CodeLocation } from "../client/types.ts";
import { placeName } from "./format.ts";

export interface LocationProps {
  location: CodeLocation & { column?: number; program?: string };
}

export function PlainLocation({ location }: LocationProps): VNode | null {
  const text = placeName(location);
  return text ? <span class="location">{text}</span> : null;
}

/** A page that has the source provides a link to it. */
export const LocationView = createContext<ComponentType<LocationProps>>(PlainLocation);

/** A place in the source, as well as the page can show it. */
export function Location(props: LocationProps): VNode {
  const View = useContext(LocationView);
  return <View {...props} />;
}
