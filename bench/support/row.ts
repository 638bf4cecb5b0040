/** What a row of the table measured. */
export interface Result {
  figure: string;
  met: boolean;
}

export interface Bench {
  /** A folder that goes when the benchmark ends. */
  dir: string;
  /** The share of the full number of proposals and audit entries to seed. */
  scale: number;
  /** Has something stopped when the row ends, however it ends. */
  defer(stop: () => Promise<unknown>): void;
}

export type Row = (bench: Bench) => Promise<Result>;

/** Says what is going on, on stderr: stdout holds the table alone. */
export function note(line: string): void {
  console.error(`  ${line}`);
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);
export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");
export const ms = (value: number): string => `${whole(value)} ms`;
export const seconds = (millis: number): string => `${(millis / 1000).toFixed(1)} s`;
export const times = (ratio: number): string => `${ratio.toFixed(1)}×`;
export const trips = (count: number): string => `${count} round trip${count === 1 ? "" : "s"}`;

/** Takes turns between several measurements, so that a slow moment of the machine falls on them all. */
export async function inTurns<T>(rounds: number, measures: (() => Promise<T>)[]): Promise<T[][]> {
  const samples = measures.map((): T[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, measure] of measures.entries()) samples[i]?.push(await measure());
  }
  return samples;
}
