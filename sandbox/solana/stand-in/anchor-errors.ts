import { LangErrorCode, LangErrorMessage } from "@coral-xyz/anchor/dist/cjs/error.js";
import { generated } from "@sqds/multisig";
import { NTT_IDLS } from "@/sandbox/solana/ntt-layouts";
import { Failure } from "./call";

/** An account that a failed constraint blames. */
type Blamed = { name: string };

function anchorFailure(name: string, error?: { code: number; message?: string } | null, account?: Blamed): Failure {
  if (!error) throw new Error(`The program has no error named ${name}.`);
  const { code, message = name } = error;
  const origin = account ? `caused by account: ${account.name}` : "occurred";
  const line = `AnchorError ${origin}. Error Code: ${name}. Error Number: ${code}. Error Message: ${message}.`;
  return new Failure({ Custom: code }, `Program log: ${line}`);
}

export function anchorError(name: keyof typeof LangErrorCode, account?: Blamed): Failure {
  const code = LangErrorCode[name];
  return anchorFailure(name, { code, message: LangErrorMessage.get(code) }, account);
}

export function nttError(name: string, account?: Blamed): Failure {
  const error = NTT_IDLS["3.0.0"].errors.find((each) => each.name === name);
  return anchorFailure(name, error, account);
}

export function squadsError(name: string, account?: Blamed): Failure {
  return anchorFailure(name, generated.errorFromName(name), account);
}

const GOVERNANCE_ERRORS = ["InvalidGovernanceChain", "InvalidGovernanceEmitter", "InvalidGovernanceProgram"] as const;

export function governanceError(name: (typeof GOVERNANCE_ERRORS)[number], account: Blamed): Failure {
  return anchorFailure(name, { code: 6000 + GOVERNANCE_ERRORS.indexOf(name) }, account);
}
