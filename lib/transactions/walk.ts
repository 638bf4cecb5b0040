import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { isUserError, UserError } from "@/lib/ntt/problem";
import type { Signing } from "./sign";

/** As much of a person's wallets as a step needs. */
export interface StepWallets {
  addressFor(chain: Chain): Promise<Address>;
  sign(signing: Signing): Promise<string>;
}

/** One thing that a person signs or sends on one chain. */
export interface Step {
  /** Names it across reloads. */
  id: string;
  chain: Chain;
  /** "Base", or "the pause on Base". */
  label: string;
  /** Why no walk may take it. */
  refusal?: string;
  /** Set where the wallet's answer must not be written to storage, as an armed pause's signature. */
  secret?: boolean;
  /** Prepares, asks the wallet and submits. It does nothing if it is no longer needed, and throws unless it is done. */
  run(wallets: StepWallets): Promise<void>;
}

/** What wallets have answered and the server has yet to take. */
export interface Answers {
  get(key: string): string | undefined;
  set(key: string, answer: string, options: { secret: boolean }): void;
  delete(key: string): void;
}

export interface WalkOptions {
  wallets: StepWallets;
  answers: Answers;
  /** Told of each step before it starts. It may throw, to stop the walk there. */
  onStep?(step: Step, index: number): void;
}

/** Whether the same answer could still be taken later. */
const isPassing = (error: unknown): boolean =>
  !isUserError(error) || error.refusal === "unavailable" || error.refusal === "unauthenticated";

async function take(step: Step, { wallets, answers }: WalkOptions): Promise<void> {
  if (step.refusal !== undefined) throw new UserError(step.refusal, "conflict");
  const keys: string[] = [];
  async function sign(signing: Signing): Promise<string> {
    const { address, request } = signing;
    // A transaction is prepared a little differently each time, so only a message is told apart by its text.
    const key = [step.id, address, "typedData" in request ? request.typedData : ""].join(" ");
    keys.push(key);
    const answer = answers.get(key) ?? (await wallets.sign(signing));
    answers.set(key, answer, { secret: step.secret ?? false });
    return answer;
  }
  const forget = (): void => keys.forEach((key) => answers.delete(key));
  await step.run({ addressFor: wallets.addressFor, sign }).then(forget, (error: unknown) => {
    if (!isPassing(error)) forget();
    throw error;
  });
}

/**
 * Takes steps in order, and stops at the first that fails. To resume, walk what is left: an answer that never reached
 * the server, or a transaction that is still pending, is handed in again without asking the wallet.
 */
export async function walk(steps: Step[], options: WalkOptions): Promise<void> {
  for (const [index, step] of steps.entries()) {
    options.onStep?.(step, index);
    await take(step, options);
  }
}
