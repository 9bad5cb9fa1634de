// The API reference, drawn from the server's own OpenAPI document.
import "./styles/reference.css";
import { useSignal } from "@preact/signals";
import { Fragment, render, type VNode } from "preact";
import { request } from "./client/http.ts";
import { type OpenApi, type Operation, operationsOf } from "./reference/openapi.ts";
import { anchorOf, MethodTag, OperationView, summaryOf } from "./reference/operation_view.tsx";
import { t } from "./text/mod.ts";
import { withCode } from "./ui/markdown.tsx";
import { PreferenceButtons } from "./ui/preferences.tsx";

function Page({ api }: { api: OpenApi | Error }): VNode {
  const words = t().reference;
  return (
    <>
      <header class="top">
        <h1>
          <img src="assets/icon.svg" alt="" />moslab
        </h1>
        <span class="muted grow">{words.title}</span>
        <a class="button quiet-look" href="api/openapi.json">openapi.json</a>
        <a class="button quiet-look" href=".">{words.openLab}</a>
        <PreferenceButtons />
      </header>
      {api instanceof Error
        ? (
          <main>
            <p role="alert">{words.failed} {api.message}</p>
          </main>
        )
        : <Reference api={api} />}
    </>
  );
}

function Reference({ api }: { api: OpenApi }): VNode {
  const words = t().reference;
  const filter = useSignal("");
  const matching = operationsOf(api).filter((it) =>
    `${it.method} ${it.path} ${summaryOf(it)}`.toLowerCase()
      .includes(filter.value.trim().toLowerCase())
  );
  return (
    <>
      <nav>
        <input
          type="search"
          placeholder={words.filter}
          aria-label={words.filter}
          onInput={(event) => filter.value = event.currentTarget.value}
        />
        <div>
          {[...Map.groupBy(matching, ({ tags }) => tags?.[0])].map(([tag, operations]) => (
            <Fragment key={tag}>
              {tag && <h2>{words.heading(tag) ?? tag}</h2>}
              {operations.map(linkTo)}
            </Fragment>
          ))}
        </div>
      </nav>
      <main>
        <h2>
          {words.title}
          <span class="tag muted">{api.info.version}</span>
        </h2>
        <p lang="en">{withCode(api.info.description ?? "")}</p>
        <p class="muted">{matching.length > 0 ? words.inEnglish : words.noMatch}</p>
        {matching.map((it) => <OperationView key={anchorOf(it)} api={api} operation={it} />)}
      </main>
    </>
  );
}

function linkTo(operation: Operation): VNode {
  return (
    <a href={`#${anchorOf(operation)}`} title={summaryOf(operation)}>
      <MethodTag method={operation.method} />
      <code class="ellipsis">{operation.path.replace(/^\/api\/sessions\/\{id\}\//, "…/")}</code>
    </a>
  );
}

const api = await request("GET", "openapi.json").then((it) => it.json()).catch((error) => error);
render(<Page api={api} />, document.getElementById("reference")!);
document.getElementById(location.hash.slice(1))?.scrollIntoView();
