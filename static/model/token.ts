import { ApiError, classToken } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { h } from "../ui/old/dom.ts";
import { remember } from "../ui/storage.ts";
import { info } from "./state.ts";

let typed: string | undefined;

/** Sends a request that may need the class token, asking until one is accepted or the user stops. */
export async function withToken<T>(send: () => Promise<T>): Promise<T> {
  if (info.value?.tokenRequired && !classToken.value) await askForToken(false);
  while (true) {
    try {
      const answer = await send();
      if (typed) remember("token", typed);
      return answer;
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 401) throw error;
      await askForToken(!!classToken.value);
    }
  }
}

async function askForToken(lastWasWrong: boolean): Promise<void> {
  const words = t().token;
  const token = await showDialog<string>(words.title, (close) => {
    const input = h("input", {
      name: "token",
      "aria-label": words.title,
      required: true,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      // A header cannot carry anything else.
      pattern: "[ -~]+",
      title: words.characters,
    });
    const submit = (event: Event): void => {
      event.preventDefault();
      close(input.value.trim());
    };
    return [
      h("p", {}, words.explanation),
      lastWasWrong && h("p", { class: "bad", role: "alert" }, words.wrong),
      h(
        "form",
        { class: "row", on: { submit } },
        input,
        h("button", { class: "button primary-look" }, words.submit),
      ),
    ];
  });
  if (token === undefined) throw new ApiError(401, "unauthorized", words.explanation);
  classToken.value = typed = token;
}
