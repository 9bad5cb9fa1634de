// The parts of an OpenAPI 3 document that the reference shows.

export interface Schema {
  $ref?: string;
  type?: string | string[];
  minimum?: number;
  format?: string;
  description?: string;
  example?: unknown;
  examples?: unknown[];
  enum?: unknown[];
  const?: unknown;
  required?: string[];
  properties?: Record<string, Schema>;
  items?: Schema;
  oneOf?: Schema[];
  anyOf?: Schema[];
  allOf?: Schema[];
}

export type Content = Record<string, { schema?: Schema }>;

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  description?: string;
  schema?: Schema;
}

export interface Operation {
  method: string;
  path: string;
  summary?: string;
  description?: string;
  /** The guest's functions, for an operation of an exercise. */
  "x-calls"?: string[];
  tags?: string[];
  security?: object[];
  parameters?: Parameter[];
  requestBody?: { description?: string; content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface OpenApi {
  info: { title: string; version: string; description?: string };
  paths: Record<string, Record<string, Omit<Operation, "method" | "path">>>;
  tags?: { name: string }[];
  components?: { schemas?: Record<string, Schema> };
}

/** In the order of the document's tags. */
export function operationsOf(document: OpenApi): Operation[] {
  const rank = ({ tags }: Operation): number =>
    document.tags?.findIndex(({ name }) => name === tags?.[0]) ?? 0;
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({
      ...rest,
      path,
      method: method.toUpperCase(),
    }))
  ).sort((a, b) => rank(a) - rank(b));
}

/** Follows a reference and merges `allOf`. */
export function resolve(document: OpenApi, schema: Schema = {}): Schema {
  const { $ref, allOf = [], ...own } = schema;
  const target = $ref && document.components?.schemas?.[$ref.split("/").at(-1)!];
  const parts = [...(target ? [target] : []), ...allOf].map((part) => resolve(document, part));
  return [...parts, own].reduce((merged, part) => ({
    ...merged,
    ...part,
    properties: part.properties ? { ...merged.properties, ...part.properties } : merged.properties,
    required: [...merged.required ?? [], ...part.required ?? []],
  }));
}

export function alternativesOf(schema: Schema): Schema[] {
  return schema.oneOf ?? schema.anyOf ?? [];
}
