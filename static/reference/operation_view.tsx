import { useSignal } from "@preact/signals";
import { Fragment, type VNode } from "preact";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { copy } from "../ui/clipboard.ts";
import { withCode } from "../ui/markdown.tsx";
import { exampleCommand } from "./example.ts";
import type { Content, OpenApi, Operation } from "./openapi.ts";
import { field, fields } from "./schema_view.tsx";

export function anchorOf({ method, path }: Operation): string {
  return `${method}${path}`.toLowerCase().replace(/\W+/g, "-").replace(/-$/, "");
}

export function summaryOf({ method, path, summary = "", "x-calls": calls }: Operation): string {
  return t().reference.heading(`${method} ${path}`, calls) ?? summary;
}

export function MethodTag({ method }: { method: string }): VNode {
  return <span class="tag method" data-method={method}>{method}</span>;
}

export function OperationView({ api, operation }: { api: OpenApi; operation: Operation }): VNode {
  const { method, path, description, parameters = [], requestBody, responses } = operation;
  const words = t().reference;
  const command = exampleCommand(api, operation);
  return (
    <section class="operation" id={anchorOf(operation)}>
      <h3>
        <MethodTag method={method} />
        <code>{path}</code>
      </h3>
      <p class="summary">{withCode(summaryOf(operation))}</p>
      {description && <p lang="en">{withCode(description)}</p>}
      <div class="example">
        <pre title={words.example}>{command}</pre>
        <Button label={t().copy} icon="copy" look="icon" onClick={() => copy(command)} />
      </div>
      {parameters.length > 0 && (
        <>
          <h4>{words.parameters}</h4>
          <ul class="fields">
            {parameters.map(({ name, schema, description, required = false }) =>
              field(api, name, { ...schema, ...description && { description } }, required)
            )}
          </ul>
        </>
      )}
      {requestBody && <h4>{words.body}</h4>}
      {contentView(api, requestBody?.content)}
      <h4>{words.responses}</h4>
      {Object.keys(responses).map((status) => (
        <ResponseView key={status} api={api} status={status} {...responses[status]} />
      ))}
    </section>
  );
}

/** Its fields are drawn once it is opened: those of every response would take seconds. */
function ResponseView(
  { api, status, description, content }: Operation["responses"][string] & {
    api: OpenApi;
    status: string;
  },
): VNode {
  const wasOpened = useSignal(false);
  return (
    <details class="response" onToggle={() => wasOpened.value = true}>
      <summary>
        <code class={+status < 400 ? "good" : "bad"}>{status}</code>
        {withCode(description)}
      </summary>
      {wasOpened.value && contentView(api, content)}
    </details>
  );
}

function contentView(api: OpenApi, content: Content = {}): VNode[] {
  return Object.entries(content).map(([type, { schema }]) => (
    <Fragment key={type}>
      <code class="media-type muted">{type}</code>
      {fields(api, schema)}
    </Fragment>
  ));
}
