import { toElement } from "./bridge.tsx";
import { createElement } from "preact";
import { PreferenceButtons } from "../preferences.tsx";

export function preferenceButtons(): HTMLElement {
  return toElement(createElement(PreferenceButtons, {}));
}
