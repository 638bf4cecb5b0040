import type { Connection } from "./connection";
import { through, type OrdinaryOptions } from "./ordinary";
import { mostTelling } from "./urgent";

export interface Answer<T> {
  /** The endpoint's. */
  name: string;
  value: T;
}

/** Does the same work at each endpoint alone, at its pace. One that fails is left out, and it throws if all do. */
export async function askEach<T>(
  connection: Connection,
  work: (connection: Connection) => Promise<T>,
  options?: OrdinaryOptions,
): Promise<Answer<T>[]> {
  const results = await Promise.allSettled(
    connection.endpoints.map(async (endpoint) => ({
      name: endpoint.name,
      value: await work(through(connection, [endpoint], options)),
    })),
  );
  const answers = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  if (answers.length > 0) return answers;
  throw mostTelling(results.flatMap((result) => (result.status === "rejected" ? [result.reason as unknown] : [])));
}
