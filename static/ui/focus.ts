/** If the control that had the keyboard has just gone, the element that `selector` finds takes it. */
export function rescueFocus(selector: string): void {
  requestAnimationFrame(() => {
    const focused = document.activeElement;
    if (focused && focused !== document.body && focused.checkVisibility()) return;
    document.querySelector<HTMLElement>(selector)?.focus({ preventScroll: true });
  });
}
