import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";

function processRegistry(): Registry {
  const register = new Registry();
  collectDefaultMetrics({ register });
  return register;
}

/** What a process counts as it runs. */
export class Metrics {
  readonly registry = processRegistry();
  readonly requests = new Histogram({
    name: "ntt_console_http_request_duration_seconds",
    help: "API requests, by the pattern of their route.",
    labelNames: ["method", "route", "status"],
    buckets: [0.01, 0.05, 0.25, 1, 5, 30],
    registers: [this.registry],
  });
  readonly watcher = new Gauge({
    name: "ntt_console_watcher",
    help: "1 in the process that watches the chains, and 0 in the others.",
    registers: [this.registry],
  });
  readonly freeBytes = new Gauge({
    name: "ntt_console_disk_free_bytes",
    help: "The room left on the volume that holds this process's data folder.",
    registers: [this.registry],
  });
  // Prometheus keeps the label `job` for itself.
  readonly jobRuns = new Counter({
    name: "ntt_console_job_runs_total",
    help: "Runs of each background job in this process.",
    labelNames: ["name", "outcome"],
    registers: [this.registry],
  });
  readonly jobSuccess = new Gauge({
    name: "ntt_console_job_last_success_timestamp_seconds",
    help: "When each background job last ended well in this process.",
    labelNames: ["name"],
    registers: [this.registry],
  });
}
