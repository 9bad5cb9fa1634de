import { ApiError, classToken } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { Form } from "../ui/form.tsx";
import { remember } from "../ui/storage.ts";
import { info } from "./state.ts";

let typed: string | undefined;

/** Sends a request that may need the class token, asking until one is accepted or the user stops. */
export async function withToken<T>(send: () => Promise<T>): Promise<T> {
  if (info.value?.tokenRequired && !classToken.value) await askForClassToken(false);
  while (true) {
    try {
      const answer = await send();
      if (typed) remember("token", typed);
      return answer;
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 401) throw error;
      await askForClassToken(!!classToken.value);
    }
  }
}

async function askForClassToken(lastWasWrong: boolean): Promise<void> {
  const { title, explanation } = t().token;
  const token = await askForToken(title, explanation, lastWasWrong);
  if (token === undefined) throw new ApiError(401, "unauthorized", explanation);
  classToken.value = typed = token;
}

export function askForToken(
  title: string,
  explanation: string,
  lastWasWrong = false,
): Promise<string | undefined> {
  const words = t().token;
  return showDialog<string>(title, (close) => (
    <>
      <p>{explanation}</p>
      {lastWasWrong && <p class="bad" role="alert">{words.wrong}</p>}
      <Form class="row" onSubmit={({ token }) => close(token.trim())}>
        <input
          name="token"
          aria-label={title}
          required
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          // A header cannot carry anything else.
          pattern="[ -~]+"
          title={words.characters}
        />
        <Button label={words.submit} look="primary" />
      </Form>
    </>
  ));
}
