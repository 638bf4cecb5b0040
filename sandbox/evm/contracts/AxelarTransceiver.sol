// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {Owned} from "./Owned.sol";

interface AttestedManager {
    struct Message {
        bytes32 id;
        bytes32 sender;
        bytes payload;
    }

    function owner() external view returns (address);
    function attestationReceived(uint16 sourceChain, bytes32 sourceManager, Message calldata message) external;
}

/// Stands in for Axelar's transceiver, with its admin call, storage, events and refusals. It is its own gateway: the
/// sandbox's relayer plays Axelar's validators.
contract AxelarTransceiver is Owned {
    struct Peers {
        mapping(uint16 => string) names;
        mapping(string => uint16) ids;
        mapping(uint16 => string) addresses;
    }

    struct Instruction {
        uint8 index;
        bytes payload;
    }

    address public immutable nttManager;
    address immutable relayer;

    event AxelarChainIdSet(uint16 chainId, string chainName, string transceiverAddress);
    event SendTransceiverMessage(uint16 indexed chainId, bytes message, bytes32 indexed manager, bytes32 indexed refund);
    event ContractCall(string destinationChain, string destinationAddress, bytes payload);

    error ChainIdAlreadySet(uint16 chainId);
    error AxelarChainIdAlreadySet(string chainName);
    error InvalidChainId(uint16 chainId, string chainName, string transceiverAddress);
    error InvalidSibling(uint16 chainId, string sourceChain, string sourceAddress);

    constructor(AttestedManager manager, address relayer_) Owned(manager.owner()) {
        nttManager = address(manager);
        relayer = relayer_;
    }

    function getTransceiverType() external pure returns (string memory) {
        return "axelar";
    }

    function transferTransceiverOwnership(address newOwner) external {
        require(msg.sender == nttManager);
        owner = newOwner;
    }

    function setAxelarChainId(uint16 id, string calldata name, string calldata peer) external onlyOwner {
        require(id != 0 && bytes(name).length > 0 && bytes(peer).length > 0);
        Peers storage known = peers();
        if (bytes(known.names[id]).length > 0) revert ChainIdAlreadySet(id);
        if (known.ids[name] != 0) revert AxelarChainIdAlreadySet(name);
        known.names[id] = name;
        known.ids[name] = id;
        known.addresses[id] = peer;
        emit AxelarChainIdSet(id, name, peer);
    }

    function quoteDeliveryPrice(uint16, Instruction calldata) external pure returns (uint256) {
        return 0;
    }

    function sendMessage(uint16 id, Instruction calldata, bytes memory message, bytes32 to, bytes32 refund) external payable {
        require(msg.sender == nttManager);
        Peers storage known = peers();
        if (bytes(known.names[id]).length == 0) revert InvalidChainId(id, "", "");
        emit ContractCall(known.names[id], known.addresses[id], abi.encode(nttManager, message, to));
        emit SendTransceiverMessage(id, message, to, refund);
    }

    function execute(bytes32, string memory sourceChain, string memory sourceAddress, bytes memory payload) external {
        require(msg.sender == relayer);
        uint16 id = peers().ids[sourceChain];
        if (id == 0 || keccak256(bytes(peers().addresses[id])) != keccak256(bytes(sourceAddress))) {
            revert InvalidSibling(id, sourceChain, sourceAddress);
        }
        (bytes32 from, bytes memory message, address to) = abi.decode(payload, (bytes32, bytes, address));
        require(to == nttManager);
        AttestedManager(to).attestationReceived(id, from, this.parse(message));
    }

    /// An id, a sender, two bytes of length, and the payload.
    function parse(bytes calldata wire) external pure returns (AttestedManager.Message memory) {
        return AttestedManager.Message(bytes32(wire[:32]), bytes32(wire[32:64]), wire[66:]);
    }

    function peers() private pure returns (Peers storage found) {
        assembly {
            found.slot := 0x6d72a7741b755e11bdb1cef6ed3f290bbe196e69da228a3ae322e5bc37ea7600
        }
    }
}
