import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Grader } from "../grader/mod.ts";
import type { Sessions } from "../sessions/mod.ts";

const BUCKETS_SECONDS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

/** Counts requests and grades, and writes the server's figures as Prometheus text. */
export class Metrics {
  readonly #counted = new Registry();
  readonly #grades = this.#byStatus("grades_total", "Reports made.");
  readonly #requests = this.#byStatus("requests_total", "Requests answered.");
  readonly #seconds = new Histogram({
    ...described("request_seconds", "Time to answer a request.", this.#counted),
    buckets: BUCKETS_SECONDS,
  });

  countRequest(status: number, milliseconds: number): void {
    this.#requests.inc({ status });
    this.#seconds.observe(milliseconds / 1000);
  }

  countGrade(status: string): void {
    this.#grades.inc({ status });
  }

  async text(sessions: Sessions, grader: Grader): Promise<string> {
    const workers = await sessions.stats();
    const { all } = sessions;
    const now = new Registry();
    const sum = (field: keyof typeof workers[number]): number =>
      workers.reduce((total, worker) => total + worker[field], 0);
    const gauge = (name: string, help: string, value: number): void =>
      new Gauge(described(name, help, now)).set(value);
    gauge("sessions", "Sessions stored.", all.length);
    gauge("sessions_loaded", "Sessions with a machine in memory.", sum("loaded"));
    gauge("sessions_running", "Machines that are using CPU.", sum("running"));
    gauge("sockets", "Open WebSockets.", all.reduce((sum, it) => sum + it.sockets, 0));
    gauge("machine_bytes", "Guest RAM and disks in memory.", sum("machineBytes"));
    gauge("resident_bytes", "The process's memory.", Deno.memoryUsage().rss);
    gauge("grades_queued", "Grades that are waiting.", grader.queued);
    new Counter(described("worker_restarts_total", "Session workers replaced.", now))
      .inc(sum("restarts"));
    return await Registry.merge([now, this.#counted]).metrics();
  }

  #byStatus(name: string, help: string): Counter<"status"> {
    return new Counter({ ...described(name, help, this.#counted), labelNames: ["status"] });
  }
}

function described(
  name: string,
  help: string,
  registry: Registry,
): { name: string; help: string; registers: Registry[] } {
  return { name: `moslab_${name}`, help, registers: [registry] };
}
