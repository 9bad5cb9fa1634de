import type { ApiError } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { h } from "../ui/old/dom.ts";
import { preferenceButtons } from "../ui/old/preferences.ts";
import { account, refusal, signIn, signOut } from "./account.ts";
import { outage } from "./live.ts";
import { words } from "./words.ts";

export function header(): HTMLElement {
  const who = (): string => {
    const { id, name, role } = account.value ?? {};
    return role === "admin" ? words().roles.admin : role ? `${name} · ${id}` : "";
  };
  const bar = h(
    "div",
    { class: "top" },
    h("h1", {}, h("img", { src: "assets/icon.svg", alt: "" }), "moslab"),
    h("span", { id: "who", class: "muted ellipsis grow" }, who),
    h("a", { class: "button quiet-look", href: "./" }, () => words().lab),
    button({
      label: () => words().signOut,
      look: "quiet",
      attributes: { hidden: () => !account.value },
      action: signOut,
    }),
    preferenceButtons(),
  );
  const notice = h(
    "p",
    { class: "notice warning", role: "alert", hidden: () => !outage.value },
    () => outage.value && `${words().outdated} ${explain(outage.value)}`,
  );
  return h("header", {}, bar, notice);
}

export function signInForm(signedIn: () => void): HTMLElement {
  const input = h("input", {
    id: "token",
    type: "password",
    autocomplete: "off",
    required: true,
    autofocus: true,
  });
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await signIn(input.value)) signedIn();
  };
  return h(
    "form",
    { class: "card form sign-in", on: { submit } },
    h("h2", {}, () => words().signInTitle),
    h("p", { class: "muted" }, () => words().signInHint),
    h("label", { class: "field" }, h("span", {}, () => words().token), input),
    h(
      "p",
      { class: "bad", role: "alert", hidden: () => !refusal.value },
      () => refusal.value && explain(refusal.value),
    ),
    h("button", { class: "button primary-look" }, () => words().signIn),
  );
}

function explain({ code, status, message }: ApiError): string {
  return code === "unreachable" ? t().unreachable : status === 401 ? words().badToken : message;
}
