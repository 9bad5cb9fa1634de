import { type ComponentChildren, render, type VNode } from "preact";
import { t } from "../text/mod.ts";
import { Button } from "./button.tsx";

/**
 * Shows a modal dialog. Resolves to what `content` passes to `close`, or undefined if dismissed.
 * `content` is drawn as a component, so it may use hooks, and it follows the signals that it reads.
 */
export function showDialog<T>(
  title: string,
  content: (close: (answer?: T) => void) => ComponentChildren,
): Promise<T | undefined> {
  const { promise, resolve } = Promise.withResolvers<T | undefined>();
  const dialog = document.createElement("dialog");
  const close = (answer?: T): void => {
    resolve(answer);
    dialog.close();
    render(null, dialog);
    dialog.remove();
  };
  const Content = (): VNode => (
    <>
      <h2>{title}</h2>
      {content(close)}
      <Button label={t().close} icon="close" look="icon" onClick={() => close()} />
    </>
  );
  dialog.className = "dialog";
  dialog.ariaLabel = title;
  dialog.onclose = () => close();
  document.body.append(dialog);
  render(<Content />, dialog);
  dialog.showModal();
  return promise;
}

/** `labels` are by answer, the suggested one last. Undefined means Cancel. */
export function question<Answer extends string>(
  title: string,
  content: ComponentChildren,
  labels: Partial<Record<Answer, string>>,
): Promise<Answer | undefined> {
  const answers = (Object.keys(labels) as Answer[]).filter((answer) => labels[answer]);
  return showDialog<Answer>(title, (close) => (
    <>
      {typeof content === "string" ? <p>{content}</p> : content}
      <div class="row end">
        <Button label={t().cancel} onClick={() => close()} />
        {answers.map((answer) => (
          <Button
            key={answer}
            label={labels[answer]!}
            look={answer === answers.at(-1) ? "primary" : "plain"}
            onClick={() => close(answer)}
          />
        ))}
      </div>
    </>
  ));
}
