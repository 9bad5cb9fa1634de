/**
 * Copies the write-ahead log into the database, on a thread of its own. That waits for the disk,
 * and would hold up every session of the worker whose commit happened to fill the log.
 */
export function startCheckpointer(databasePath: string): { stop(): Promise<void> } {
  const worker = new Worker(new URL("./checkpoint_worker.ts", import.meta.url), { type: "module" });
  const ended = Promise.withResolvers<void>();
  worker.onmessage = () => ended.resolve();
  // Without it, the session workers do the copying themselves.
  worker.onerror = (event) => ended.resolve(event.preventDefault());
  worker.postMessage(databasePath);
  return {
    stop() {
      worker.postMessage(null);
      return ended.promise.finally(() => worker.terminate());
    },
  };
}
