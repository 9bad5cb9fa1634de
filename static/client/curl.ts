import { ASSIGNMENT } from "../assignment/state.ts";
import { apiUrl } from "./http.ts";

/** The shell command that posts `content` to an API path. */
export function curlCommand(path: string, content: object): string {
  const token = ASSIGNMENT ? ' -H "Authorization: Bearer $MOSLAB_TOKEN"' : "";
  return `curl${token} -d ${quote(JSON.stringify(content))} ${quote(apiUrl(path).href)}`;
}

function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}
