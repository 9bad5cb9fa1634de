// Its first message is the database's path. The second asks it to stop, and is answered.
import { openDatabase } from "./database.ts";
import { isStorageError } from "./errors.ts";

const INTERVAL_MS = 250;

const scope = self as unknown as {
  onmessage: (event: MessageEvent<string>) => void;
  postMessage(message: null): void;
};

scope.onmessage = ({ data: path }) => {
  const database = openDatabase(path);
  const timer = setInterval(() => {
    try {
      database.exec("PRAGMA wal_checkpoint(PASSIVE)");
    } catch (error) {
      // The disk is full or failing, which the session workers report. It may be mended.
      if (!isStorageError(error)) throw error;
    }
  }, INTERVAL_MS);
  scope.onmessage = () => {
    clearInterval(timer);
    database.close();
    scope.postMessage(null);
  };
};
