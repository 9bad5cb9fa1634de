import { type ComponentChildren, Fragment, type VNode } from "preact";
import { t } from "../text/mod.ts";
import { withCode } from "../ui/markdown.tsx";
import { alternativesOf, type OpenApi, resolve, type Schema } from "./openapi.ts";

/** Deep enough for every answer, and an end to schemas that contain themselves. */
const MAX_DEPTH = 6;

export function field(
  document: OpenApi,
  name: string,
  given: Schema | undefined,
  required: boolean,
  depth = 0,
): VNode {
  const schema = resolve(document, given);
  const inner = fields(document, schema, depth + 1);
  const line = (
    <>
      <code class="name">{name}</code>
      <code class="muted">{typeName(document, schema)}</code>
      {required && <span class="tag">{t().reference.required}</span>}
      {schema.description && <span lang="en">{withCode(schema.description)}</span>}
    </>
  );
  return (
    <li>
      {inner
        ? (
          <details>
            <summary>{line}</summary>
            {inner}
          </details>
        )
        : <div>{line}</div>}
    </li>
  );
}

/** The fields of an object, of an array's items, or of each alternative. */
export function fields(document: OpenApi, given: Schema | undefined, depth = 0): ComponentChildren {
  if (!given || depth > MAX_DEPTH) return undefined;
  const schema = resolve(document, given);
  if (schema.items) return fields(document, schema.items, depth + 1);
  const alternatives = alternativesOf(schema).map((one) => fields(document, one, depth + 1))
    .filter(Boolean);
  if (alternatives.length > 0) {
    return alternatives.map((one, index) => (
      <Fragment key={index}>
        {index > 0 && <p class="or muted">{t().reference.or}</p>}
        {one}
      </Fragment>
    ));
  }
  const properties = Object.entries(schema.properties ?? {});
  return properties.length > 0 && (
    <ul class="fields">
      {properties.map(([name, property]) =>
        field(document, name, property, schema.required?.includes(name) ?? false, depth)
      )}
    </ul>
  );
}

function typeName(document: OpenApi, given: Schema): string {
  const schema = resolve(document, given);
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return values.map((value) => JSON.stringify(value)).join(" | ");
  if (schema.format === "binary") return "file";
  if (schema.items) return `${typeName(document, schema.items)}[]`;
  const names = alternativesOf(schema).map((one) => typeName(document, one));
  return [...new Set(names.length > 0 ? names : [schema.type ?? "any"].flat())].join(" | ");
}
