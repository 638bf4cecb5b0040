// Runs before each test file. Files share a worker, so each leaves it as a new process would be.
import { afterAll, vi } from "vitest";
import { reloadSettings } from "@/lib/runtime/settings";

const environment = { ...process.env };

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
  Object.assign(process.env, environment);
  reloadSettings();
});
