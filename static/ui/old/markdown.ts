// Markdown as elements. An exercise's author writes it, so HTML in it stays text.
import { lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { type Child, h } from "./dom.ts";

const SAFE_LINK = /^(https?:\/\/|mailto:)/i;
/** A line break in the source is a space in English, and nothing in Chinese. */
const BREAK_IN_CHINESE = /(?<=[\u3000-\u9fff\uff00-\uffef])\n(?=[\u3000-\u9fff\uff00-\uffef])/g;

export function markdown(source: string): Child {
  return render(lexer(source));
}

function render(tokens: Token[] = []): Child {
  return (tokens as MarkedToken[]).map(renderToken);
}

function renderToken(token: MarkedToken): Child {
  switch (token.type) {
    case "heading":
      // The page's own title is its only h1.
      return h((["h2", "h3"] as const)[token.depth - 1] ?? "h4", {}, render(token.tokens));
    case "paragraph":
      return h("p", {}, render(token.tokens));
    case "blockquote":
    case "strong":
    case "em":
    case "del":
      return h(token.type, {}, render(token.tokens));
    case "br":
    case "hr":
      return h(token.type);
    case "list":
      return h(
        token.ordered ? "ol" : "ul",
        { start: token.start || undefined },
        token.items.map((item) => h("li", {}, render(item.tokens))),
      );
    case "code":
      return h("pre", {}, token.text);
    case "codespan":
      return h("code", {}, token.text);
    case "table":
      return h("table", {}, row("th", token.header), token.rows.map((cells) => row("td", cells)));
    case "link":
      return SAFE_LINK.test(token.href)
        ? h("a", { href: token.href, target: "_blank", rel: "noreferrer" }, render(token.tokens))
        : render(token.tokens);
    case "text":
      return token.tokens ? render(token.tokens) : prose(token.text);
    case "image":
    case "escape":
      return token.text;
    case "space":
    case "def":
      return undefined;
    default:
      return token.raw.startsWith("<!--") ? undefined : token.raw;
  }
}

function row(tag: "th" | "td", cells: Tokens.TableCell[]): HTMLElement {
  return h("tr", {}, cells.map((cell) => h(tag, {}, render(cell.tokens))));
}

/** Also keeps a number and its unit on one line. */
function prose(text: string): string {
  return text.replace(BREAK_IN_CHINESE, "").replace(/\s(?=[KM]iB)/g, "\u00a0").replace(
    /&#?\w+;/g,
    (entity) => new DOMParser().parseFromString(entity, "text/html").body.textContent!,
  );
}
