// A thread that loads one exercise, and answers with what is wrong with it, if anything is.
import { describeFault, placeOfKey } from "./faults.ts";
import { firstMistake } from "./shape.ts";

const scope = self as unknown as {
  onmessage(event: MessageEvent<string>): void;
  postMessage(problem: string | undefined): void;
};

Deno.exit = (): never => {
  throw new Error("An exercise may not end the process.");
};

scope.onmessage = async ({ data }): Promise<void> => {
  const folder = new URL(data);
  try {
    const mistake = firstMistake(
      (await import(new URL("exercise.ts", folder).href)).default,
      folder,
    );
    scope.postMessage(mistake && `${placeOfKey(folder, mistake.path)}: ${mistake.message}`);
  } catch (error) {
    scope.postMessage(describeFault(error, folder));
  }
};
