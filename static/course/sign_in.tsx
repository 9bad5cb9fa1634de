import type { VNode } from "preact";
import { account } from "../assignment/state.ts";
import { Button } from "../ui/button.tsx";
import { Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { PreferenceButtons } from "../ui/preferences.tsx";
import { isAdmin, refusal, signIn, signOut } from "./account.ts";
import { explainError } from "./errors.ts";
import { Field } from "./forms.tsx";
import { outage } from "./live.ts";
import { words } from "./words.ts";

export function Header(): VNode {
  const w = words();
  const me = account.value;
  return (
    <header>
      <div class="top">
        <h1>
          <img src="assets/icon.svg" alt="" />
          <span>moslab</span>
        </h1>
        <span id="who" class="muted ellipsis grow">
          {me && (isAdmin() ? w.roles.admin : `${me.name} · ${me.id}`)}
        </span>
        <a class="button quiet-look" href="./">{w.lab}</a>
        {me && <Button label={w.signOut} look="quiet" onClick={signOut} />}
        <PreferenceButtons />
      </div>
      {outage.value && (
        <Notice tone="warning" role="alert">{w.outdated} {explainError(outage.value)}</Notice>
      )}
    </header>
  );
}

export function SignInForm(): VNode {
  const w = words();
  const error = refusal.value;
  return (
    <Form class="card form sign-in" onSubmit={({ token }) => signIn(token)}>
      <h2>{w.signInTitle}</h2>
      <p class="muted">{w.signInHint}</p>
      <Field label={w.token} id="token" name="token" type="password" required autofocus />
      {error && <p class="bad" role="alert">{explainError(error)}</p>}
      <Button label={w.signIn} look="primary" />
    </Form>
  );
}
