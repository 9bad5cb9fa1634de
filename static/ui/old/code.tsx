import type { Instruction } from "../../client/types.ts";
import { CodeList } from "../../panels/cpu.tsx";
import { LocationLink } from "../../panels/location_link.tsx";
import type { LocationProps } from "../location.tsx";
import { toElement } from "./bridge.tsx";

export function codeList(code: Instruction[], id: string): HTMLElement {
  return toElement(<CodeList code={code} id={id} />);
}

export function locationLink(location: LocationProps["location"]): HTMLElement {
  return toElement(<LocationLink location={location} />);
}
