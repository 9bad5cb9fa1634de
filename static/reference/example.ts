// A command to try for each operation, made from its schemas.
import {
  alternativesOf,
  type Content,
  type OpenApi,
  type Operation,
  resolve,
  type Schema,
} from "./openapi.ts";

/** Path parameters become shell variables: {id} is $ID. A WebSocket has only its URL. */
export function exampleCommand(document: OpenApi, operation: Operation): string {
  const { method, path, parameters = [], requestBody, responses, security } = operation;
  const variable = (name: string): string => `$${name.toUpperCase()}`;
  const query = parameters.filter((one) => one.in === "query" && one.required)
    .map(({ name }) => `${name}=${variable(name)}`).join("&");
  const url = new URL(".", location.href).href +
    path.slice(1).replace(/\{(\w+)\}/g, (_, name) => variable(name)) + (query && `?${query}`);
  if ("101" in responses) return url.replace("http", "ws");
  const options = [
    method !== "GET" && `-X ${method}`,
    security?.length && '-H "Authorization: Bearer $TOKEN"',
    bodyOption(document, requestBody?.content),
  ];
  return ["curl", ...options, `"${url}"`].filter(Boolean).join(" ");
}

function bodyOption(document: OpenApi, content: Content = {}): string | undefined {
  if (content["multipart/form-data"]) return "-F source=@pmap.c";
  if (content["text/plain"]) return "--data-binary $'help\\n'";
  const schema = resolve(document, content["application/json"]?.schema);
  return schema.required?.length ? `-d '${JSON.stringify(sample(document, schema))}'` : undefined;
}

/** The schema's own example, or else the least that it accepts. */
function sample(document: OpenApi, given?: Schema): unknown {
  const schema = resolve(document, given);
  const known = schema.example ?? schema.examples?.[0] ?? schema.const ?? schema.enum?.[0];
  if (known !== undefined) return known;
  const [first] = alternativesOf(schema);
  if (first) return sample(document, first);
  if (schema.items) return [sample(document, schema.items)];
  const { properties, required = [] } = schema;
  if (!properties) return schema.minimum ?? 0;
  return Object.fromEntries(required.map((name) => [name, sample(document, properties[name])]));
}
