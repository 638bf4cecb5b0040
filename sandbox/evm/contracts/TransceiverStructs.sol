// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// The NTT wire format, standing in for the library that the published NTT bytecode links against.
/// It is a contract that dispatches by hand because one selector serves two shapes of transfer,
/// which a Solidity library cannot declare. Library selectors hash the structs' qualified names.
contract TransceiverStructs {
    struct ManagerMessage { bytes32 id; bytes32 sender; bytes payload; }
    struct Envelope { bytes32 sourceManager; bytes32 recipientManager; bytes managerPayload; bytes ownPayload; }
    struct Instruction { uint8 index; bytes payload; }
    /// `trimmed` is `amount << 8 | decimals`.
    struct Transfer { uint72 trimmed; bytes32 token; bytes32 to; uint16 toChain; bytes extra; }

    error PayloadTooLong(uint256 size);
    error IncorrectPrefix(bytes4 prefix);
    error LengthMismatch(uint256 encodedLength, uint256 expectedLength);
    error UnorderedInstructions(uint256 lastIndex, uint256 instructionIndex);
    error InvalidInstructionIndex(uint256 providedIndex, uint256 numTransceivers);
    error UnknownSelector(bytes4 selector);

    bytes4 private constant TRANSFER_PREFIX = 0x994E5454;
    uint256 private constant TRANSFER_SIZE = 79;

    /// Whether the caller's transfer struct ends with an additional payload.
    bool private immutable hasExtra;

    constructor(bool hasExtra_) {
        hasExtra = hasExtra_;
    }

    fallback(bytes calldata input) external payable returns (bytes memory) {
        bytes calldata args = input[4:];
        if (called("encodeTransceiverInit(TransceiverStructs.TransceiverInit)")) {
            (bytes4 prefix, bytes32 manager, uint8 mode, bytes32 token, uint8 decimals) =
                abi.decode(args, (bytes4, bytes32, uint8, bytes32, uint8));
            return abi.encode(abi.encodePacked(prefix, manager, mode, token, decimals));
        }
        if (called("encodeTransceiverRegistration(TransceiverStructs.TransceiverRegistration)")) {
            (bytes4 prefix, uint16 chain, bytes32 peer) = abi.decode(args, (bytes4, uint16, bytes32));
            return abi.encode(abi.encodePacked(prefix, chain, peer));
        }
        if (called("encodeNttManagerMessage(TransceiverStructs.NttManagerMessage)")) {
            return abi.encode(writeMessage(abi.decode(args, (ManagerMessage))));
        }
        if (called("nttManagerMessageDigest(uint16,TransceiverStructs.NttManagerMessage)")) {
            (uint16 chain, ManagerMessage memory message) = abi.decode(args, (uint16, ManagerMessage));
            return abi.encode(keccak256(abi.encodePacked(chain, writeMessage(message))));
        }
        if (called("encodeNativeTokenTransfer(TransceiverStructs.NativeTokenTransfer)")) {
            return abi.encode(writeTransfer(args));
        }
        if (called("parseNativeTokenTransfer(bytes)")) return readTransfer(bytesArgument(args, 0));
        if (called("buildAndEncodeTransceiverMessage(bytes4,bytes32,bytes32,bytes,bytes)")) return writeEnvelope(args);
        if (called("parseTransceiverAndNttManagerMessage(bytes4,bytes)")) {
            return readEnvelope(bytes4(args), bytesArgument(args, 1));
        }
        if (called("parseTransceiverInstructions(bytes,uint256)")) {
            return abi.encode(readInstructions(bytesArgument(args, 0), uint256(bytes32(args[32:]))));
        }
        revert UnknownSelector(msg.sig);
    }

    function called(bytes memory signature) private pure returns (bool) {
        return msg.sig == bytes4(keccak256(signature));
    }

    function bytesArgument(bytes calldata args, uint256 position) private pure returns (bytes calldata) {
        bytes calldata tail = args[uint256(bytes32(args[position * 32:])):];
        return tail[32:32 + uint256(bytes32(tail))];
    }

    /// `data` after its length in two bytes.
    function sized(bytes memory data) private pure returns (bytes memory) {
        if (data.length > type(uint16).max) revert PayloadTooLong(data.length);
        return abi.encodePacked(uint16(data.length), data);
    }

    /// Splits off what `sized` wrote.
    function takeSized(bytes calldata data) private pure returns (bytes calldata taken, bytes calldata rest) {
        uint256 end = 2 + uint256(uint16(bytes2(data[:2])));
        return (data[2:end], data[end:]);
    }

    function takeLast(bytes calldata data) private pure returns (bytes calldata) {
        (bytes calldata taken, bytes calldata rest) = takeSized(data);
        if (rest.length != 0) revert LengthMismatch(data.length, data.length - rest.length);
        return taken;
    }

    function writeMessage(ManagerMessage memory message) private pure returns (bytes memory) {
        return bytes.concat(message.id, message.sender, sized(message.payload));
    }

    function writeTransfer(bytes calldata args) private view returns (bytes memory wire) {
        Transfer memory t;
        if (hasExtra) t = abi.decode(args, (Transfer));
        else (t.trimmed, t.token, t.to, t.toChain) = abi.decode(args, (uint72, bytes32, bytes32, uint16));
        wire = abi.encodePacked(TRANSFER_PREFIX, uint8(t.trimmed), uint64(t.trimmed >> 8), t.token, t.to, t.toChain);
        if (t.extra.length != 0) wire = bytes.concat(wire, sized(t.extra));
    }

    function readTransfer(bytes calldata wire) private view returns (bytes memory) {
        if (bytes4(wire) != TRANSFER_PREFIX) revert IncorrectPrefix(bytes4(wire));
        Transfer memory t;
        t.trimmed = (uint72(uint64(bytes8(wire[5:13]))) << 8) | uint8(wire[4]);
        t.token = bytes32(wire[13:45]);
        t.to = bytes32(wire[45:77]);
        t.toChain = uint16(bytes2(wire[77:TRANSFER_SIZE]));
        if (wire.length > TRANSFER_SIZE) {
            if (!hasExtra) revert LengthMismatch(wire.length, TRANSFER_SIZE);
            t.extra = takeLast(wire[TRANSFER_SIZE:]);
        }
        return hasExtra ? abi.encode(t) : abi.encode(t.trimmed, t.token, t.to, t.toChain);
    }

    function writeEnvelope(bytes calldata args) private pure returns (bytes memory) {
        Envelope memory e =
            Envelope(bytes32(args[32:]), bytes32(args[64:]), bytesArgument(args, 3), bytesArgument(args, 4));
        bytes memory body = bytes.concat(sized(e.managerPayload), sized(e.ownPayload));
        return abi.encode(e, bytes.concat(bytes4(args), e.sourceManager, e.recipientManager, body));
    }

    function readEnvelope(bytes4 prefix, bytes calldata wire) private pure returns (bytes memory) {
        if (bytes4(wire) != prefix) revert IncorrectPrefix(bytes4(wire));
        (bytes calldata inner, bytes calldata rest) = takeSized(wire[68:]);
        return abi.encode(
            Envelope(bytes32(wire[4:36]), bytes32(wire[36:68]), inner, takeLast(rest)),
            ManagerMessage(bytes32(inner[:32]), bytes32(inner[32:64]), takeLast(inner[64:]))
        );
    }

    /// One slot for each registered transceiver, filled where the sender gave an instruction.
    function readInstructions(bytes calldata wire, uint256 slots) private pure returns (Instruction[] memory found) {
        found = new Instruction[](slots);
        uint256 cursor = 1;
        uint256 lowest = 0;
        for (uint256 left = uint8(wire[0]); left > 0; left--) {
            uint8 index = uint8(wire[cursor]);
            if (index < lowest) revert UnorderedInstructions(lowest - 1, index);
            if (index >= slots) revert InvalidInstructionIndex(index, slots);
            uint256 end = cursor + 2 + uint8(wire[cursor + 1]);
            found[index] = Instruction(index, wire[cursor + 2:end]);
            (cursor, lowest) = (end, uint256(index) + 1);
        }
        if (cursor != wire.length) revert LengthMismatch(wire.length, cursor);
    }
}
