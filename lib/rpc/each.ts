import type { Connection } from "./connection";
import { sideBySide } from "./side-by-side";
import { bestError } from "./urgent";

export interface Answer<T> {
  /** The endpoint's display name. */
  name: string;
  value: T;
}

/** Every endpoint's own answer, in the list's order, for a caller that weighs them itself. Throws if there is none. */
export async function askEach<T>(
  connection: Connection,
  ask: (connection: Connection) => Promise<T>,
): Promise<Answer<T>[]> {
  const { answers, failures } = await sideBySide(connection, { ask, isSettled: () => false });
  if (answers.size === 0) throw bestError([...failures.values()]);
  return connection.endpoints.flatMap((endpoint) =>
    answers.has(endpoint) ? [{ name: endpoint.name, value: answers.get(endpoint) as T }] : [],
  );
}
