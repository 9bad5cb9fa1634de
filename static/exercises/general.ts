// For an exercise with no picture of its own: its referee's view, as tables.
import { view } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { dataView } from "../ui/old/data_view.ts";
import { h } from "../ui/old/dom.ts";
import type { Picture } from "./picture.ts";

export const generalPicture: Picture = {
  title: () => t().state.tab,
  draw: () =>
    h("div", { id: "state", class: "padded" }, () => {
      const { violations = [], ...parts } = view.value ?? {};
      if (Object.keys(parts).length === 0) return h("p", { class: "empty" }, t().state.none);
      return dataView(parts, new Set(violations.flatMap(({ pages }) => pages)));
    }),
};
