// Variables as a tree. Each that lies in memory can be asked who wrote it.
import type { VNode } from "preact";
import type { Variable } from "../client/types.ts";
import { describeError } from "../model/errors.ts";
import { canControl } from "../model/state.ts";
import { Button } from "../ui/button.tsx";
import { Icon } from "../ui/icons.tsx";
import { move } from "./state.ts";
import { opened, toggleOpen, values } from "./values.ts";
import { words } from "./words.ts";

const OPTIMISED_AWAY = "<optimised away>";

interface Nested {
  /** The expressions around it, so that a list which leads back to itself ends. */
  outer?: string[];
}

export function Variables({ variables, outer }: Nested & { variables: Variable[] }): VNode {
  if (variables.length === 0) return <p class="muted">{words().none}</p>;
  return (
    <ul class="variables">
      {variables.map((one) => <VariableRow key={one.name} variable={one} outer={outer} />)}
    </ul>
  );
}

export function VariableRow(
  { variable, outer = [], extra }: Nested & { variable: Variable; extra?: VNode },
): VNode {
  const { name, type, value, expression, address, expandable } = variable;
  const isOpen = expandable && opened.value.includes(expression) && !outer.includes(expression);
  const parts = isOpen ? values.value.read.get(expression) : undefined;
  const content = (
    <>
      <span class="name">{name}</span> <span class="muted">=</span> {value === OPTIMISED_AWAY
        ? <em class="muted">{words().optimisedAway}</em>
        : <span class="value">{value}</span>} <span class="type muted">{type}</span>
    </>
  );
  return (
    <li data-name={name}>
      <div class="variable">
        {expandable
          ? (
            <button
              type="button"
              class="grow"
              title={address}
              aria-expanded={isOpen}
              onClick={() => toggleOpen(expression)}
            >
              <Icon name="forward" />
              {content}
            </button>
          )
          : <span class="grow" title={address}>{content}</span>}
        {address && canControl.value && (
          <Button
            label={words().lastWrite}
            icon="history"
            look="icon"
            onClick={() => move("last-write", expression)}
          />
        )}
        {extra}
      </div>
      {parts && ("children" in parts
        ? <Variables variables={parts.children} outer={[...outer, expression]} />
        : <p class="muted">{describeError(parts)}</p>)}
    </li>
  );
}
