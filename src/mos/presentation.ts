// MOS's types as a student thinks of them: a page by its physical address, a list by its elements.
import {
  bytesOfWord,
  fieldOf,
  MAX_CHILDREN,
  type Presentation,
  type Target,
  type Value,
} from "../debug/mod.ts";
import { hex } from "../hex.ts";
import { ENV_FREE, Envs } from "./envs.ts";
import { isWellLinked, LINK_BYTES, type Walk, walkList, walkQueue } from "./lists.ts";
import { isRam, PAGE_SIZE, readWord } from "./memory.ts";
import { flagNames } from "./page_tables.ts";
import { findPageLayout, pageAt } from "./pages.ts";

const NAMED_ELEMENTS = 4;
/** The fields of queue.h's heads and links. */
const LISTS = [
  { first: "lh_first", next: "le_next", walk: walkList },
  { first: "tqh_first", next: "tqe_next", walk: walkQueue },
];
/** C gives these a plain integer's type, so only their names tell. */
const ENV_ID =
  /(env_?id|(src|dst|parent_)id|ipc_from|\b(child|whom?|from|to|fork)|exofork)(\(\))?$/;
const PERMISSIONS = /perm(issions?)?$/;
/** An id has a count of births above the ten bits of its index. */
const LEAST_ENV_ID = 1 << 10;

export function present(value: Value, target: Target): Presentation | undefined {
  const { type } = value;
  if (type.kind === "struct") return presentList(value, target);
  const number = type.kind === "pointer" || type.kind === "integer" ? value.number : undefined;
  if (!number) return undefined;
  if (type.kind !== "pointer") return presentInteger(value, number);
  const name = type.target.kind === "struct" && nameOf(type.target.tag, number, target);
  return name ? { text: `${name} (${hex(number)})` } : undefined;
}

function presentInteger({ name, type }: Value, number: number): Presentation | undefined {
  if (number < 0) return undefined;
  if (/^P[dt]e$/.test(type.name) || PERMISSIONS.test(name)) {
    return { text: [hex(number), ...flagNames(number)].join(" ") };
  }
  return number >= LEAST_ENV_ID && ENV_ID.test(name) ? { text: hex(number) } : undefined;
}

function nameOf(
  tag: string | undefined,
  pointer: number,
  { machine: { ram }, kernel: { elf } }: Target,
): string | undefined {
  const layout = tag === "Page" ? findPageLayout(ram, elf) : undefined;
  const page = layout && pageAt(layout, pointer);
  if (page !== undefined) return `page ${hex(page * PAGE_SIZE)}`;
  const envs = tag === "Env" ? Envs.of(ram, elf) : undefined;
  const index = envs?.indexAt(pointer);
  if (index === undefined) return undefined;
  const { id, status } = envs!.at(index);
  return status === ENV_FREE ? `envs[${index}]` : `env ${hex(id)}`;
}

function presentList(head: Value, target: Target): Presentation | undefined {
  const { ram } = target.machine;
  const { address } = head;
  const kind = LISTS.find(({ first }) => fieldOf(head.type, first)?.offset === 0);
  if (!kind || address === undefined || !isRam(address, LINK_BYTES)) return undefined;
  const first = head.part(fieldOf(head.type, kind.first)!, "");
  const node = first.pointee()?.type;
  if (node?.kind !== "struct") return undefined;
  // A node may be on several lists. The first one's back link says which link is this list's.
  const links = node.members().filter(({ type }) => fieldOf(type, kind.next)).map(({ offset }) =>
    offset
  );
  const leadsBack = (link: number): boolean =>
    isRam(first.number! + link, LINK_BYTES) && readWord(ram, first.number! + link + 4) === address;
  if (links.length === 0) return undefined;
  const walk = kind.walk(ram, address, { link: links.find(leadsBack) ?? links[0] });
  const names = walk.nodes.slice(0, NAMED_ELEMENTS).map((pointer) =>
    nameOf(node.tag, pointer, target) ?? hex(pointer)
  );
  if (walk.nodes.length > NAMED_ELEMENTS) names.push(`… ${walk.nodes.length} in all`);
  const extraChildren = walk.nodes.slice(0, MAX_CHILDREN).map((pointer, index) =>
    head.other({
      name: `[${index}]`,
      expression: `(struct ${node.tag} *)${hex(pointer)}`,
      type: first.type,
      place: { bytes: bytesOfWord(pointer) },
    })
  );
  return {
    text: `[${names.join(", ")}]${isWellLinked(walk) ? "" : ` <${faultOf(walk)}>`}`,
    extraChildren,
  };
}

function faultOf({ nodes, cycle, wildPointer, badBackLink }: Walk): string {
  if (cycle) return `cycle to [${nodes.indexOf(cycle)}]`;
  if (wildPointer) return `wild pointer ${hex(wildPointer)}`;
  return badBackLink ? `wrong back link in [${nodes.indexOf(badBackLink)}]` : "wrong tqh_last";
}
