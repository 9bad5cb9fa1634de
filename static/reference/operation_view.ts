import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { type Child, h, withCode } from "../ui/old/dom.ts";
import { exampleCommand } from "./example.ts";
import type { Content, OpenApi, Operation } from "./openapi.ts";
import { field, fields } from "./schema_view.ts";

export function anchorOf({ method, path }: Operation): string {
  return `${method}${path}`.toLowerCase().replace(/\W+/g, "-").replace(/-$/, "");
}

export function summaryOf({ method, path, summary = "" }: Operation): string {
  return t().reference.heading(`${method} ${path}`, summary) ?? summary;
}

export function methodTag(method: string): HTMLElement {
  return h("span", { class: "tag method", "data-method": method }, method);
}

export function operationView(document: OpenApi, operation: Operation): HTMLElement {
  const { method, path, description, parameters = [], requestBody, responses } = operation;
  const words = t().reference;
  const command = exampleCommand(document, operation);
  return h(
    "section",
    { class: "operation", id: anchorOf(operation) },
    h("h3", {}, methodTag(method), h("code", {}, path)),
    h("p", { class: "summary" }, withCode(summaryOf(operation))),
    description && h("p", { lang: "en" }, withCode(description)),
    h(
      "div",
      { class: "example" },
      h("pre", { title: words.example }, command),
      button({ label: t().copy, icon: "copy", look: "icon", action: () => copy(command) }),
    ),
    parameters.length > 0 && [
      h("h4", {}, words.parameters),
      h(
        "ul",
        { class: "fields" },
        parameters.map(({ name, schema, description, required = false }) =>
          field(document, name, { ...schema, ...description && { description } }, required)
        ),
      ),
    ],
    requestBody && [h("h4", {}, words.body), contentView(document, requestBody.content)],
    h("h4", {}, words.responses),
    Object.entries(responses).map(([status, { description, content = {} }]) =>
      h(
        "details",
        { class: "response" },
        h(
          "summary",
          {},
          h("code", { class: +status < 400 ? "good" : "bad" }, status),
          withCode(description),
        ),
        contentView(document, content),
      )
    ),
  );
}

function contentView(document: OpenApi, content: Content): Child {
  return Object.entries(content).map(([type, { schema }]) => [
    h("code", { class: "media-type muted" }, type),
    fields(document, schema),
  ]);
}
