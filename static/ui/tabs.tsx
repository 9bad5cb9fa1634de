import type { Signal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";

export interface Tab {
  label: ComponentChildren;
  content: ComponentChildren;
  hidden?: boolean;
}

interface TabsProps<Name extends string> {
  selected: Signal<Name>;
  tabs: Record<Name, Tab>;
}

export function TabList<Name extends string>({ selected, tabs }: TabsProps<Name>): VNode {
  const names = Object.keys(tabs) as Name[];
  const buttonOf = (name: Name): HTMLElement => document.getElementById(`${name}-tab`)!;
  const keydown = ({ key }: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const shown = names.filter((name) => buttonOf(name).checkVisibility());
    selected.value = shown[(shown.indexOf(selected.value) + step + shown.length) % shown.length];
    buttonOf(selected.value).focus();
  };
  return (
    <div role="tablist" class="tabs" onKeyDown={keydown}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          id={`${name}-tab`}
          hidden={tabs[name].hidden}
          aria-controls={`${name}-view`}
          aria-selected={selected.value === name}
          tabIndex={selected.value === name ? 0 : -1}
          onClick={() => selected.value = name}
        >
          {tabs[name].label}
        </button>
      ))}
    </div>
  );
}

/** Every panel stays mounted, and so keeps its place and what was typed in it. */
export function TabPanels<Name extends string>({ selected, tabs }: TabsProps<Name>): VNode {
  return (
    <>
      {(Object.keys(tabs) as Name[]).map((name) => (
        <div
          key={name}
          role="tabpanel"
          id={`${name}-view`}
          class="tab-panel"
          tabIndex={0}
          aria-labelledby={`${name}-tab`}
          hidden={selected.value !== name}
        >
          {tabs[name].content}
        </div>
      ))}
    </>
  );
}
