import { decodeErrorResult, parseAbiItem, toFunctionSelector, type AbiItem } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { chainOfId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { isRpcError } from "@/lib/rpc/connection";

/** `{0}` stands for the first argument. A `uint16` is always a Wormhole chain id, and is shown as the chain. */
const CUSTOM_ERRORS: Record<string, string> = {
  // Roles
  "OwnableUnauthorizedAccount(address)": "{0} is not the contract's owner.",
  "OwnableInvalidOwner(address)": "{0} cannot be the owner.",
  "InvalidPauser(address)": "{0} is neither the owner nor the pauser.",
  "AccessControlUnauthorizedAccount(address,bytes32)": "{0} does not hold the role {1}.",
  "CallerNotNttManager(address)": "The transceiver belongs to another manager than {0}.",
  "CannotTransferTransceiverOwnership(address,address)": "A transceiver's ownership moves only with its manager's.",
  "CannotRenounceTransceiverOwnership(address)": "A transceiver's ownership cannot be renounced.",
  // Pause
  "RequireContractIsNotPaused()": "The contract is paused already.",
  "RequireContractIsPaused()": "The contract is not paused.",
  "EnforcedPause()": "The token is paused.",
  // Peers
  "InvalidPeerChainIdZero()": "A peer's chain id cannot be 0.",
  "InvalidWormholeChainIdZero()": "A peer's chain id cannot be 0.",
  "InvalidPeerZeroAddress()": "A peer cannot be the zero address.",
  "InvalidWormholePeerZeroAddress()": "A peer cannot be the zero address.",
  "InvalidPeerDecimals()": "A peer's token cannot have 0 decimals.",
  "InvalidPeerSameChainId()": "A chain cannot be its own peer.",
  "PeerAlreadySet(uint16,bytes32)": "The transceiver's peer for {0} is already {1}, and can be set only once.",
  "ChainIdAlreadySet(uint16)": "The Axelar transceiver's peer for {0} is set already, and can be set only once.",
  "AxelarChainIdAlreadySet(string)": "The Axelar transceiver already uses the name {0} for another chain.",
  "InvalidChainId(uint16,string,string)": "The Axelar transceiver has no peer for {0}, so nothing can be sent there.",
  "PeerNotRegistered(uint16)": "The manager has no peer for {0}.",
  "InvalidPeer(uint16,bytes32)": "{1} is not the manager's peer for {0}.",
  "InvalidWormholePeer(uint16,bytes32)": "{1} is not the transceiver's peer for {0}.",
  "InvalidRelayingConfig(uint16)": "Standard relaying to {0} is on, but {0} is not marked as an EVM chain.",
  // Transceivers
  "ZeroThreshold()": "The threshold cannot be 0, so the last transceiver cannot be removed either.",
  "ThresholdTooHigh(uint256,uint256)": "A threshold of {0} is more than the number of enabled transceivers, {1}.",
  "InvalidTransceiverZeroAddress()": "A transceiver cannot be the zero address.",
  "TransceiverAlreadyEnabled(address)": "The transceiver {0} is enabled already.",
  "DisabledTransceiver(address)": "The transceiver {0} has been removed already.",
  "NonRegisteredTransceiver(address)": "{0} is not one of the manager's transceivers.",
  "CallerNotTransceiver(address)": "{0} is not an enabled transceiver.",
  "TooManyTransceivers()": "The manager has registered its 64 transceivers, and takes no more.",
  "NoEnabledTransceivers()": "The manager has no enabled transceiver.",
  // Limits and transfers
  "CapacityCannotExceedLimit(uint72,uint72)":
    "The capacity would be above the new limit. On a manager constructed without rate limiting, a limit or peer cannot be set again once a limit below the ceiling is stored. That takes an upgrade.",
  "NumberOfDecimalsNotEqual(uint8,uint8)": "Amounts with {0} and {1} decimals cannot be compared.",
  "NotEnoughCapacity(uint256,uint256)": "The rate limit has {0} base units left, and the transfer needs {1}.",
  "InboundQueuedTransferNotFound(bytes32)": "The transfer is not in the inbound queue. It may have been released.",
  "InboundQueuedTransferStillQueued(bytes32,uint256)": "The transfer has not waited out the inbound queue yet.",
  "OutboundQueuedTransferNotFound(uint64)": "Transfer {0} is not in the outbound queue. It may have been released.",
  "OutboundQueuedTransferStillQueued(uint64,uint256)": "Transfer {0} has not waited out the outbound queue yet.",
  "CancellerNotSender(address,address)": "Only the transfer's sender, {1}, can cancel it.",
  "DeliveryPaymentTooLow(uint256,uint256)": "Delivery costs {0} wei, and only {1} was sent.",
  "RefundFailed(uint256)": "The sender did not accept a refund of {0} wei.",
  "TransferAmountHasDust(uint256,uint256)": "The amount has {1} base units that cannot cross chains.",
  "BurnAmountDifferentThanBalanceDiff(uint256,uint256)": "The token burned {1} base units in place of {0}.",
  "ZeroAmount()": "The amount is 0.",
  "InvalidRecipient()": "The recipient is the zero address.",
  "InvalidRefundAddress()": "The refund address is the zero address.",
  "InvalidTargetChain(uint16,uint16)": "The transfer is for {0}, and this is {1}.",
  "InvalidVaa(string)": "Wormhole refused the message: {0}.",
  "TransferAlreadyCompleted(bytes32)": "The transfer has been completed already.",
  "TransceiverAlreadyAttestedToMessage(bytes32)": "This transceiver has delivered the message already.",
  "MessageNotApproved(bytes32)": "Too few transceivers have delivered the message.",
  "UnexpectedRecipientNttManagerAddress(bytes32,bytes32)": "The message is for another manager.",
  "InvalidFork(uint256,uint256)": "The contract was deployed on chain id {0}, and this is {1}.",
  "NotImplemented()": "This variant of the manager has no rate limits or queues.",
  // Upgrades
  "OnlyDelegateCall()": "The call went to an implementation, not to its proxy.",
  "InvalidInitialization()": "The contract is initialised already.",
  "NotMigrating()": "A migration runs only as part of an upgrade.",
  "ERC1967InvalidImplementation(address)": "There is no contract at the new implementation, {0}.",
  // Tokens
  "StaticcallFailed()": "The token did not answer the manager.",
  "CallerNotMinter(address)": "{0} is not the token's minter.",
  "InvalidMinterZeroAddress()": "The minter cannot be the zero address.",
  "ERC20InsufficientBalance(address,uint256,uint256)": "{0} holds {1} base units of the token, and needs {2}.",
  "ERC20InsufficientAllowance(address,uint256,uint256)": "{0} may spend {1} base units of the token, and needs {2}.",
  // Timelocks
  "TimelockInsufficientDelay(uint256,uint256)": "A delay of {0} seconds is below the timelock's minimum of {1}.",
  "TimelockUnexpectedOperationState(bytes32,bytes32)":
    "The timelock operation is not ready for this step: it is unscheduled, still waiting, or done.",
  "TimelockUnexecutedPredecessor(bytes32)": "The timelock must execute the operation {0} first.",
  "TimelockUnauthorizedCaller(address)": "{0} may not change the timelock.",
  "FailedCall()": "An inner call failed without giving a reason.",
  "FailedInnerCall()": "An inner call failed without giving a reason.",
};

const REASONS: Record<string, string> = {
  GS010: "The transaction has too little gas for the Safe to run it.",
  GS011: "The Safe could not pay the gas refund.",
  GS012: "The Safe could not pay the gas refund in tokens.",
  GS013: "One of the calls inside the Safe transaction fails. Simulate the calls to see which.",
  GS020: "The transaction has fewer signatures than the Safe's threshold.",
  GS021: "A contract signature is malformed.",
  GS022: "A contract signature is malformed.",
  GS023: "A contract signature is malformed.",
  GS024: "A contract that owns the Safe does not accept its signature.",
  GS025: "An owner has not approved this transaction on chain.",
  GS026: "A signature is not from an owner, or is for another transaction or nonce.",
  GS030: "Only an owner of the Safe can approve a transaction.",
  GS031: "Only the Safe itself can change its settings.",
  GS104: "The caller is not an enabled module of the Safe.",
  GS201: "The Safe's threshold cannot be more than its number of owners.",
  GS202: "The Safe's threshold cannot be 0.",
  GS203: "That address cannot be an owner of the Safe.",
  GS204: "That address is an owner of the Safe already.",
  GS205: "The Safe's owners have changed since this transaction was built.",
  "invalid fee": "The value sent is not exactly Wormhole's message fee, which may have changed.",
  "Ownable: caller is not the owner": "The sender is not the contract's owner.",
  "SafeCast: value doesn't fit in 64 bits": "The amount is above the most that NTT can hold.",
  "ERC1967: new implementation is not a contract": "There is no contract at the new implementation.",
  "TimelockController: insufficient delay": "The delay is below the timelock's minimum.",
  "TimelockController: operation already scheduled": "The timelock has scheduled this operation already.",
  "TimelockController: operation is not ready": "The timelock operation is unscheduled, still waiting, or done.",
  "TimelockController: missing dependency": "The timelock must execute an earlier operation first.",
  "TimelockController: operation cannot be cancelled": "The timelock operation is not pending.",
  "TimelockController: underlying transaction reverted":
    "One of the calls inside the timelock operation fails. Simulate the calls to see which.",
};

const PANICS: Record<string, string> = {
  1: "An assertion failed. In an upgrade, this means that the new implementation was built for another token, mode, chain or manager.",
  17: "A number overflowed.",
  18: "A number was divided by zero.",
  50: "An index was out of bounds.",
};

function explainReason(reason: string): string {
  const role = /^AccessControl: account (0x\w{40}) is missing role (0x\w{64})$/.exec(reason);
  if (role) return `${role[1]} does not hold the role ${role[2]}.`;
  const known = Object.hasOwn(REASONS, reason) ? REASONS[reason] : undefined;
  return known ?? `The contract refused, saying ${JSON.stringify(reason.slice(0, 200))}.`;
}

function explainKnown(data: Hex): string {
  const signature = Object.keys(CUSTOM_ERRORS).find((text) => data.startsWith(toFunctionSelector(text)));
  const item: string = `error ${signature ?? "None()"}`;
  // viem adds Solidity's own Error and Panic to any ABI.
  const { abiItem, errorName, args = [] } = decodeErrorResult({ abi: [parseAbiItem(item) as AbiItem], data });
  if (errorName === "Error") return explainReason(String(args[0]));
  if (errorName === "Panic") return PANICS[String(args[0])] ?? `The contract stopped with panic code ${args[0]}.`;
  return (CUSTOM_ERRORS[signature ?? ""] ?? errorName).replace(/\{(\d)\}/g, (_, digit: string) => {
    const index = Number(digit);
    const isChain = "inputs" in abiItem && abiItem.inputs[index]?.type === "uint16";
    return isChain ? chainOfId(Number(args[index])) : String(args[index]);
  });
}

/** Says in plain words why a call reverted. Never throws. */
export function explainRevert(data: Hex): string {
  if (data.length <= 2) {
    return "The call failed without giving a reason: the contract may lack that function, or have called an address with no code.";
  }
  try {
    return explainKnown(data.toLowerCase() as Hex);
  } catch {
    return `The contract refused with an error that the console does not know (${data.slice(0, 10)}).`;
  }
}

/** The revert data behind a failed `eth_call` or gas estimate, also through viem's wrappers. Null if it is no revert. */
export function revertDataOf(error: unknown): Hex | null {
  if (!isRpcError(error)) return error instanceof Error ? revertDataOf(error.cause) : null;
  // Nodes differ: the revert data may be bare, nested in an object, or inside a message.
  const data = /(?:^|[" ])(0x(?:[0-9a-f]{8}(?:[0-9a-f]{64})*)?)"/i.exec(JSON.stringify(error.data ?? null))?.[1];
  if (data !== undefined) return data as Hex;
  return error.code === 3 || /revert/i.test(error.message) ? "0x" : null;
}

/** Throws a revert as a `UserError` that opens with `lead`, and any other error as it is. */
export function refuseRevert(error: unknown, lead: string): never {
  const reverted = revertDataOf(error);
  throw reverted === null ? error : new UserError(`${lead} ${explainRevert(reverted)}`, "conflict");
}
