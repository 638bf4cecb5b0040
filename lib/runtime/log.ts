import { pino, type Logger } from "pino";
import { settings } from "./settings";
import { singleton } from "./singleton";

/** Blanks every URL. Providers put API keys in the path, the query, the user name and even the host. */
export function redactUrls(text: string): string {
  return text.replace(/\b(https?|wss?|postgres(?:ql)?):\/\/[^\s"\\]+/gi, "$1://[redacted]");
}

function createLogger(): Logger {
  const options = {
    level: settings().logLevel,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level: string) => ({ level }) },
    serializers: { error: pino.stdSerializers.err, err: pino.stdSerializers.err },
  };
  // Redacting the finished line also covers stacks, causes and nested fields.
  return pino(options, { write: (line) => process.stderr.write(redactUrls(line)) });
}

type Level = "debug" | "info" | "warn" | "error";

function writer(level: Level) {
  return (fields: object | string, message?: string): void => singleton("log", createLogger)[level](fields, message);
}

/** JSON lines on stderr: `log.warn({ chain, error }, "Could not read the chain")`. */
export const log = { debug: writer("debug"), info: writer("info"), warn: writer("warn"), error: writer("error") };
