// Theme and language: the browser's choice until the user makes their own.
import { effect, signal } from "@preact/signals";
import type { VNode } from "preact";
import { chooseLanguage, language, t } from "../text/mod.ts";
import { Button } from "./button.tsx";
import { recall, remember } from "./storage.ts";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const preferredTheme = (): string => recall("theme") ?? (prefersDark.matches ? "dark" : "light");

export const theme = signal(preferredTheme());

prefersDark.addEventListener("change", () => theme.value = preferredTheme());
effect(() => {
  document.documentElement.dataset.theme = theme.value;
  document.documentElement.lang = language.value === "zh" ? "zh-CN" : "en";
});

export function PreferenceButtons(): VNode {
  const otherLanguage = language.value === "zh" ? "en" : "zh";
  const otherTheme = theme.value === "dark" ? "light" : "dark";
  return (
    <div class="row">
      <Button
        label={t().header.otherLanguage}
        look="quiet"
        lang={otherLanguage === "zh" ? "zh-CN" : "en"}
        onClick={() => chooseLanguage(otherLanguage)}
      />
      <Button
        label={t().header[otherTheme]}
        icon={otherTheme === "dark" ? "moon" : "sun"}
        look="icon"
        onClick={() => remember("theme", theme.value = otherTheme)}
      />
    </div>
  );
}
