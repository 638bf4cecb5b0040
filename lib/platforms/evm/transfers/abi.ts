import { parseAbi } from "viem";

/** The same from NTT 1.0.0 to 2.0.0. */
export const queueAbi = /* @__PURE__ */ parseAbi([
  "function completeOutboundQueuedTransfer(uint64 sequence) payable returns (uint64)",
  "function completeInboundQueuedTransfer(bytes32 digest)",
  "function getOutboundQueuedTransfer(uint64 sequence) view returns ((bytes32 recipient, bytes32 refundAddress, uint72 amount, uint64 txTimestamp, uint16 recipientChain, address sender, bytes transceiverInstructions))",
  "function getInboundQueuedTransfer(bytes32 digest) view returns ((uint72 amount, uint64 txTimestamp, address recipient))",
  "function isMessageExecuted(bytes32 digest) view returns (bool)",
  "function messageAttestations(bytes32 digest) view returns (uint8)",
  "function quoteDeliveryPrice(uint16 chain, bytes instructions) view returns (uint256[], uint256)",
]);

export const receiverAbi = /* @__PURE__ */ parseAbi([
  "function receiveMessage(bytes vaa)",
  "function isVAAConsumed(bytes32 hash) view returns (bool)",
  "function wormhole() view returns (address)",
]);

/** Of the manager and its transceivers. Later versions index two of `TransferSent`'s fields, under the same topic. */
export const transferEvents = /* @__PURE__ */ parseAbi([
  "event Initialized(uint64 version)",
  "event OutboundTransferQueued(uint64 sequence)",
  "event OutboundTransferCancelled(uint256 sequence, address recipient, uint256 amount)",
  "event TransferSent(bytes32 recipient, bytes32 refund, uint256 amount, uint256 fee, uint16 chain, uint64 sequence)",
  "event ReceivedMessage(bytes32 hash, uint16 chain, bytes32 emitter, uint64 sequence)",
  "event ReceivedRelayedMessage(bytes32 hash, uint16 chain, bytes32 emitter)",
  "event MessageAttestedTo(bytes32 digest, address transceiver, uint8 index)",
  "event InboundTransferQueued(bytes32 digest)",
  "event TransferRedeemed(bytes32 indexed digest)",
  // Axelar's. Wormhole's event of this name has other fields.
  "event SendTransceiverMessage(uint16 indexed chain, bytes message, bytes32 indexed manager, bytes32 indexed refund)",
]);

export const coreEvents = /* @__PURE__ */ parseAbi([
  "event LogMessagePublished(address indexed sender, uint64 sequence, uint32 nonce, bytes payload, uint8 consistencyLevel)",
]);

export const executorAbi = /* @__PURE__ */ parseAbi([
  "function requestExecution(uint16 dstChain, bytes32 dstAddr, address refundAddr, bytes signedQuote, bytes requestBytes, bytes relayInstructions) payable",
  "function ourChain() view returns (uint16)",
  "event RequestForExecution(address indexed quoterAddress, uint256 amtPaid, uint16 dstChain, bytes32 dstAddr, address refundAddr, bytes signedQuote, bytes requestBytes, bytes relayInstructions)",
]);
