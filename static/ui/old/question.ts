import { t } from "../../text/mod.ts";
import { button } from "./button.ts";
import { showDialog } from "./dialog.ts";
import { type Child, h } from "./dom.ts";

/** `labels` are by answer, the suggested one last. Undefined means Cancel. */
export function question<Answer extends string>(
  title: string,
  content: Child,
  labels: Partial<Record<Answer, string>>,
): Promise<Answer | undefined> {
  const answers = (Object.keys(labels) as Answer[]).filter((answer) => labels[answer]);
  return showDialog<Answer>(title, (close) => [
    typeof content === "string" ? h("p", {}, content) : content,
    h(
      "div",
      { class: "row end" },
      button({ label: t().cancel, action: () => close() }),
      answers.map((answer) =>
        button({
          label: labels[answer]!,
          look: answer === answers.at(-1) ? "primary" : "plain",
          action: () => close(answer),
        })
      ),
    ),
  ]);
}
