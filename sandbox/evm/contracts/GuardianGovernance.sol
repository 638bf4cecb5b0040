// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

interface GovernedCore {
    struct Signature {
        bytes32 r;
        bytes32 s;
        uint8 v;
        uint8 guardian;
    }

    struct Vaa {
        uint8 version;
        uint32 timestamp;
        uint32 nonce;
        uint16 chain;
        bytes32 emitter;
        uint64 sequence;
        uint8 consistencyLevel;
        bytes payload;
        uint32 guardianSet;
        Signature[] signatures;
        bytes32 digest;
    }

    function parseAndVerifyVM(bytes calldata vaa) external view returns (Vaa memory, bool, string memory);
    function chainId() external view returns (uint16);
    function governanceChainId() external view returns (uint16);
    function governanceContract() external view returns (bytes32);
}

/// Makes the call in a guardian-signed VAA, once. It has the interface and the storage of NTT's `Governance`.
contract GuardianGovernance {
    bytes32 public constant MODULE = bytes32(uint256(uint192(bytes24("GeneralPurposeGovernance"))));
    uint256 private constant USED = uint256(keccak256("governance.consumedGovernanceActions")) - 1;

    GovernedCore private immutable core;

    constructor(GovernedCore wormhole) {
        core = wormhole;
    }

    function performGovernance(bytes calldata signed) external {
        (GovernedCore.Vaa memory vaa, bool valid, string memory reason) = core.parseAndVerifyVM(signed);
        require(valid, reason);
        require(vaa.chain == core.governanceChainId() && vaa.emitter == core.governanceContract(), "wrong emitter");
        useUp(vaa.digest);
        run(signed[signed.length - vaa.payload.length:]);
    }

    function useUp(bytes32 digest) private {
        bytes32 slot = keccak256(abi.encode(digest, USED));
        bool used;
        assembly {
            used := sload(slot)
            sstore(slot, 1)
        }
        require(!used, "already executed");
    }

    function run(bytes calldata message) private {
        bytes memory header = abi.encodePacked(MODULE, uint8(1), core.chainId(), address(this));
        require(keccak256(message[:55]) == keccak256(header), "not for this contract");
        require(uint16(bytes2(message[75:77])) == message.length - 77, "wrong length");
        (bool ok, bytes memory result) = address(bytes20(message[55:75])).call(message[77:]);
        require(ok, string(result));
    }
}
