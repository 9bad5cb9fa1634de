// localStorage, kept apart for each path prefix. The lab also works where the browser forbids it.
const PREFIX = `moslab:${new URL(".", location.href).pathname}:`;

export function recall(key: string): string | undefined {
  return inStorage((storage) => storage.getItem(PREFIX + key)) ?? undefined;
}

export function recallJson<T>(key: string): T | undefined {
  return inStorage(() => JSON.parse(recall(key)!));
}

/** Returns whether the browser kept it. */
export function remember(key: string, value: string): boolean {
  return inStorage((storage) => (storage.setItem(PREFIX + key, value), true)) ?? false;
}

export function forget(key: string): void {
  inStorage((storage) => storage.removeItem(PREFIX + key));
}

export function keysFrom(start: string): string[] {
  return (inStorage(Object.keys) ?? []).filter((key) => key.startsWith(PREFIX + start))
    .map((key) => key.slice(PREFIX.length));
}

/** It lasts through reloads, and ends with the tab. */
export function rememberInTab(key: string, value: string): void {
  inStorage(() => sessionStorage.setItem(PREFIX + key, value));
}

export function recallInTab(key: string): string | undefined {
  return inStorage(() => sessionStorage.getItem(PREFIX + key)) ?? undefined;
}

export function forgetTab(): void {
  const keys = inStorage(() => Object.keys(sessionStorage)) ?? [];
  for (const key of keys) if (key.startsWith(PREFIX)) sessionStorage.removeItem(key);
}

function inStorage<T>(action: (storage: Storage) => T): T | undefined {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}
