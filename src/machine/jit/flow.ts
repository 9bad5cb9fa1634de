/** The shape of a region's control flow, and what each block needs on entry. */
import { type Label, newLabel } from "../wasm/code.ts";
import { bit, type Decoded } from "./decoded.ts";
import { casesOf, type Place, successors } from "./page_reader.ts";
import type { Block, Region } from "./region.ts";

export interface Node {
  block: Block;
  /** Position in reverse postorder. */
  order: number;
  /** The edges that stay in the region, by target. Other edges leave it. */
  edges: Map<Place, Node>;
  predecessors: Node[];
  dominator: Node | undefined;
  /** The nodes with several ways in that this one immediately dominates, in order. */
  joins: Node[];
  /** Where forward edges go, and where backward ones do. */
  label: Label;
  loopLabel: Label;
  isLoopHeader: boolean;
  isJoin: boolean;
  /** Registers that are read before being written, up to the next call. */
  liveRegisters: number;
  /** The same for sp and s8 as the bases of frame accesses. */
  liveFrames: number;
}

export function instructionsOf({ body, ending }: Block): Decoded[] {
  return "branch" in ending ? [...body, ending.branch, ending.slot] : body;
}

/** Returns the nodes in reverse postorder, so the entry comes first. */
export function analyse(region: Region): Node[] {
  const nodes = reversePostorder(region);
  for (const node of nodes) {
    for (const pc of successors(node.block.ending)) node.edges.get(pc)?.predecessors.push(node);
  }
  for (const node of nodes) placeInTree(node);
  findLiveness(nodes);
  return nodes;
}

/** The most instructions that can run before control goes backwards or leaves the region. */
export function longestPath(nodes: Node[]): number {
  const lengths = nodes.map(() => 0);
  for (const { order, block, edges } of nodes.toReversed()) {
    let rest = 0;
    for (const next of edges.values()) rest = Math.max(rest, lengths[next.order]);
    // A system instruction counts too.
    lengths[order] = block.body.length + ("branch" in block.ending ? 2 : 1) + rest;
  }
  return lengths[0];
}

function reversePostorder({ blocks, entry }: Region): Node[] {
  const seen = new Map<number, Node>();
  const postorder: Node[] = [];
  const visit = (block: Block): Node => {
    const node: Node = {
      block,
      order: 0,
      edges: new Map(),
      predecessors: [],
      dominator: undefined,
      joins: [],
      label: newLabel(),
      loopLabel: newLabel(),
      isLoopHeader: false,
      isJoin: false,
      liveRegisters: 0,
      liveFrames: 0,
    };
    seen.set(block.place, node);
    for (const pc of successors(block.ending)) {
      const next = blocks.get(pc);
      if (next) node.edges.set(pc, seen.get(pc) ?? visit(next));
    }
    postorder.push(node);
    return node;
  };
  visit(blocks.get(entry)!);
  postorder.reverse().forEach((node, order) => node.order = order);
  return postorder;
}

/**
 * Dominators come from the forward edges alone. A backward edge to a node that does not dominate
 * its source cannot be a Wasm loop, so it leaves the region instead.
 */
function placeInTree(node: Node): void {
  const forward = node.predecessors.filter(({ order }) => order < node.order);
  if (forward.length > 0) node.dominator = forward.reduce(commonDominator);
  node.isJoin = forward.length > 1;
  if (node.isJoin) node.dominator!.joins.push(node);
  for (const [pc, target] of node.edges) {
    if (target.order > node.order) continue;
    if (commonDominator(node, target) === target) target.isLoopHeader = true;
    else node.edges.delete(pc);
  }
}

function commonDominator(a: Node, b: Node): Node {
  while (a !== b) {
    if (a.order > b.order) a = a.dominator!;
    else b = b.dominator!;
  }
  return a;
}

/** Those that are reached with no other code running in between. */
function directSuccessors({ block: { ending }, edges }: Node): Node[] {
  if (ending.kind !== "call" && ending.kind !== "system") return [...edges.values()];
  return casesOf(ending).flatMap((place) => edges.get(place) ?? []);
}

/** Liveness only decides what is loaded ahead of need, so exits and calls use nothing. */
function findLiveness(nodes: Node[]): void {
  const backwards = nodes.map((node) => ({
    node,
    code: instructionsOf(node.block).toReversed(),
    ways: directSuccessors(node),
  }));
  backwards.reverse();
  for (let changed = true; changed;) {
    changed = false;
    for (const { node, code, ways } of backwards) {
      let registers = 0;
      let frames = 0;
      for (const next of ways) {
        registers |= next.liveRegisters;
        frames |= next.liveFrames;
      }
      for (const { reads, writes, frameAccess } of code) {
        registers = registers & ~writes | reads;
        frames = frames & ~writes | (frameAccess ? bit(frameAccess.base) : 0);
      }
      changed ||= registers !== node.liveRegisters || frames !== node.liveFrames;
      node.liveRegisters = registers;
      node.liveFrames = frames;
    }
  }
}
