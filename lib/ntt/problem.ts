/** A fault in what a user gave us: where it is, and a message that says how to put it right. */
export interface Problem {
  path?: string;
  message: string;
  /** Set where the user may go ahead, by sending the request again with this value at `path`. */
  confirm?: string;
}

/** Why a request was refused. The HTTP layer maps each to a status. */
export type Refusal = "invalid" | "unauthenticated" | "forbidden" | "not-found" | "conflict" | "unavailable";

/** An error whose messages are written for the user, and hold no secret. */
export class UserError extends Error {
  override readonly name = "UserError";
  readonly problems: Problem[];
  readonly refusal: Refusal;

  constructor(problems: string | Problem[], refusal: Refusal = "invalid") {
    const list = typeof problems === "string" ? [{ message: problems }] : problems;
    super(list.map(formatProblem).join("\n"));
    this.problems = list;
    this.refusal = refusal;
  }
}

/** A refusal that comes from the present state, and not from what the user wrote. */
export const conflict = (message: string): UserError => new UserError(message, "conflict");

/** Tests by name: the server's bundles each hold their own copy of the class. */
export function isUserError(error: unknown): error is UserError {
  return error instanceof Error && error.name === "UserError";
}

export function formatProblem({ path, message }: Problem): string {
  return path === undefined ? message : `${path}: ${message}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
