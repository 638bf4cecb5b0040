import { pino } from "pino";
import { fromSettings } from "./settings";

/** Blanks every URL. Providers put API keys in the path, the query, the user name and even the host. */
export function redactUrls(text: string): string {
  return text.replace(/\b(https?|wss?|smtps?|postgres(?:ql)?):\/\/[^\s"\\]+/gi, "$1://[redacted]");
}

const logger = fromSettings(({ logLevel }) => {
  const options = {
    level: logLevel,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level: string) => ({ level }) },
    serializers: { error: pino.stdSerializers.err, err: pino.stdSerializers.err },
  };
  // Redacting the finished line also covers stacks, causes and nested fields.
  return pino(options, { write: (line) => process.stderr.write(redactUrls(line)) });
});

type Level = "debug" | "info" | "warn" | "error";

function writer(level: Level) {
  return (fields: object | string, message?: string): void => logger()[level](fields, message);
}

/** JSON lines on stderr: `log.warn({ chain, error }, "Could not read the chain")`. */
export const log = { debug: writer("debug"), info: writer("info"), warn: writer("warn"), error: writer("error") };
