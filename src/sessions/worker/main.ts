// A session worker. Its first message holds its settings; the later ones hold jobs.
import { addExercise, allExercises, loadExercise } from "../../exercises/mod.ts";
import type { FromWorker, Job, ToWorker, WorkerSettings } from "../protocol.ts";
import { Host } from "./host.ts";

const scope = self as unknown as {
  onmessage: (event: MessageEvent<ToWorker>) => void;
  postMessage(message: FromWorker): void;
};

let host: Host | undefined;
const early: Job[][] = [];

scope.onmessage = ({ data }) => {
  if (!Array.isArray(data)) start(data);
  else if (host) host.receive(data);
  else early.push(data);
};

async function start(settings: WorkerSettings): Promise<void> {
  for (const folder of settings.exercises) {
    try {
      const exercise = await loadExercise(new URL(folder));
      if (!allExercises().includes(exercise)) addExercise(exercise);
    } catch (error) {
      // Its files have changed since the server started. The other exercises go on.
      console.error(`The exercise in ${folder} no longer loads:`, error);
    }
  }
  host = new Host(settings, (message) => scope.postMessage(message));
  for (const jobs of early.splice(0)) host.receive(jobs);
}
