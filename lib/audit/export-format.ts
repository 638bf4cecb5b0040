import { z } from "zod";

export const EXPORT_FORMAT = "ntt-console-audit";
export const EXPORT_VERSION = 1;

/** The first line of an export. */
export const headerSchema = z.object({
  format: z.literal(EXPORT_FORMAT),
  version: z.literal(EXPORT_VERSION),
  exportedAt: z.string(),
  /** Null for the whole log. */
  filter: z.record(z.string(), z.unknown()).nullable(),
  /** The head of the whole log when the export began. */
  head: z.object({ seq: z.int().min(0), hash: z.string() }),
});

export type ExportHeader = z.infer<typeof headerSchema>;

/** The last line, without which a download that broke off would pass for a shorter log. */
export const trailerSchema = z.strictObject({ end: z.literal(true), entries: z.int() });

export type ExportTrailer = z.infer<typeof trailerSchema>;
