// The API reference, drawn from the server's own OpenAPI document.
import "./styles/reference.css";
import { signal } from "@preact/signals";
import { request } from "./client/http.ts";
import { type OpenApi, type Operation, operationsOf } from "./reference/openapi.ts";
import { anchorOf, methodTag, operationView, summaryOf } from "./reference/operation_view.ts";
import { t } from "./text/mod.ts";
import { type Child, h, withCode } from "./ui/old/dom.ts";
import { preferenceButtons } from "./ui/old/preferences.ts";

const filter = signal("");

function header(): HTMLElement {
  return h(
    "header",
    { class: "top" },
    h("h1", {}, h("img", { src: "assets/icon.svg", alt: "" }), "moslab"),
    h("span", { class: "muted grow" }, () => t().reference.title),
    h("a", { class: "button quiet-look", href: "api/openapi.json" }, "openapi.json"),
    h("a", { class: "button quiet-look", href: "." }, () => t().reference.openLab),
    preferenceButtons(),
  );
}

function matching(api: OpenApi): Operation[] {
  const wanted = filter.value.trim().toLowerCase();
  return operationsOf(api).filter((operation) =>
    `${operation.method} ${operation.path} ${summaryOf(operation)}`.toLowerCase().includes(wanted)
  );
}

function index(api: OpenApi): HTMLElement {
  const search = h("input", {
    type: "search",
    placeholder: () => t().reference.filter,
    "aria-label": () => t().reference.filter,
    on: { input: () => void (filter.value = search.value) },
  });
  const link = (operation: Operation): HTMLElement =>
    h(
      "a",
      { href: `#${anchorOf(operation)}`, title: summaryOf(operation) },
      methodTag(operation.method),
      h("code", { class: "ellipsis" }, operation.path.replace(/^\/api\/sessions\/\{id\}\//, "…/")),
    );
  const groups = (): Child =>
    [...Map.groupBy(matching(api), ({ tags }) => tags?.[0])].map(([tag, operations]) => [
      tag && h("h2", {}, t().reference.heading(tag) ?? tag),
      operations.map(link),
    ]);
  return h("nav", {}, search, h("div", {}, groups));
}

function body(api: OpenApi): HTMLElement {
  return h("main", {}, () => [
    h("h2", {}, t().reference.title, h("span", { class: "tag muted" }, api.info.version)),
    h("p", { lang: "en" }, withCode(api.info.description ?? "")),
    h(
      "p",
      { class: "muted" },
      matching(api).length > 0 ? t().reference.inEnglish : t().reference.noMatch,
    ),
    matching(api).map((operation) => operationView(api, operation)),
  ]);
}

document.body.append(header());
try {
  const api: OpenApi = await (await request("GET", "openapi.json")).json();
  document.body.append(index(api), body(api));
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
} catch (error) {
  const reason = (error as Error).message;
  document.body.append(h("main", { role: "alert" }, () => `${t().reference.failed} ${reason}`));
}
