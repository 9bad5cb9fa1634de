// Markdown as elements. An exercise's author writes it, so HTML in it stays text.
import { lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { type ComponentChildren, createElement, type VNode } from "preact";
import { useMemo } from "preact/hooks";

const SAFE_LINK = /^(https?:\/\/|mailto:)/i;
/** A line break in the source is a space in English, and nothing in Chinese. */
const BREAK_IN_CHINESE = /(?<=[\u3000-\u9fff\uff00-\uffef])\n(?=[\u3000-\u9fff\uff00-\uffef])/g;

export function Markdown({ source }: { source: string }): VNode {
  return <>{useMemo(() => draw(lexer(source)), [source])}</>;
}

/** Sets the parts of a sentence that stand between backticks as code. */
export function withCode(sentence: string): ComponentChildren {
  return sentence.split("`").map((part, at) => at % 2 ? <code key={at}>{part}</code> : part);
}

function draw(tokens: Token[] = []): ComponentChildren {
  return (tokens as MarkedToken[]).map(drawToken);
}

function drawToken(token: MarkedToken): ComponentChildren {
  switch (token.type) {
    case "heading":
      // The page's own title is its only h1.
      return createElement(["h2", "h3"][token.depth - 1] ?? "h4", {}, draw(token.tokens));
    case "paragraph":
      return <p>{draw(token.tokens)}</p>;
    case "blockquote":
    case "strong":
    case "em":
    case "del":
      return createElement(token.type, {}, draw(token.tokens));
    case "br":
    case "hr":
      return createElement(token.type, {});
    case "list": {
      const items = token.items.map((item, at) => <li key={at}>{draw(item.tokens)}</li>);
      return token.ordered ? <ol start={token.start || undefined}>{items}</ol> : <ul>{items}</ul>;
    }
    case "code":
      return <pre>{token.text}</pre>;
    case "codespan":
      return <code>{token.text}</code>;
    case "table":
      return <table>{row("th", token.header)}{token.rows.map((cells) => row("td", cells))}</table>;
    case "link":
      if (!SAFE_LINK.test(token.href)) return draw(token.tokens);
      return <a href={token.href} target="_blank" rel="noreferrer">{draw(token.tokens)}</a>;
    case "text":
      return token.tokens ? draw(token.tokens) : prose(token.text);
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

function row(Cell: "th" | "td", cells: Tokens.TableCell[]): VNode {
  return <tr>{cells.map((cell, at) => <Cell key={at}>{draw(cell.tokens)}</Cell>)}</tr>;
}

/** Also keeps a number and its unit on one line. */
function prose(text: string): string {
  return text.replace(BREAK_IN_CHINESE, "").replace(/\s(?=[KM]iB)/g, "\u00a0").replace(
    /&#?\w+;/g,
    (entity) => new DOMParser().parseFromString(entity, "text/html").body.textContent!,
  );
}
