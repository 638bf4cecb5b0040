// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {Recorder} from "./Recorder.sol";

/// Follows a deployment's addresses and writes down what each getter answered; transcript.ts does the interpreting.
abstract contract Reader is Recorder {
    struct Query {
        address manager;
        address core;
        address[] accounts;
        /// Wormhole chain ids, two bytes each.
        bytes ids;
    }

    bytes32 constant SAFE_GUARD_SLOT = keccak256("guard_manager.guard.address");
    bytes4 constant OWNER_PROXY_ID = 0x43412b75;
    /// Owner proxy, then Safe, then a Safe among its owners.
    uint256 constant MAX_HOPS = 2;

    function readDeployment(Walk memory w, Query memory query) internal view {
        address manager = query.manager;
        describe(w, manager);
        if (ask(w, manager, "NTT_MANAGER_VERSION()").length == 0) return;
        ask(w, manager, "chainId()");
        ask(w, manager, "getMode()");
        ask(w, manager, "isPaused()");
        ask(w, manager, "getThreshold()");
        ask(w, manager, "tokenDecimals()");
        ask(w, manager, "rateLimitDuration()");
        ask(w, manager, "getOutboundLimitParams()");
        ask(w, manager, "getCurrentOutboundCapacity()");
        follow(w, manager, "owner()");
        follow(w, manager, "pauser()");
        table(w, manager, "getPeer(uint16)", query.ids, 2);
        bytes memory limited = table(w, manager, "getInboundLimitParams(uint16)", query.ids, 1);
        table(w, manager, "getCurrentInboundCapacity(uint16)", limited, 1);

        bytes memory list = ask(w, manager, "getTransceivers()");
        for (uint256 i = 2; i < list.length / 32; i++) readTransceiver(w, addressAt(list, i), query.ids);
        ask(w, query.core, "messageFee()");
        for (uint256 i; i < query.accounts.length; i++) remember(w, query.accounts[i]);
        readToken(w, addressAt(ask(w, manager, "token()"), 0), manager);
        readControllers(w);
    }

    function readTransceiver(Walk memory w, address transceiver, bytes memory ids) private view {
        follow(w, transceiver, "owner()");
        follow(w, transceiver, "pauser()");
        ask(w, transceiver, "getTransceiverType()");
        ask(w, transceiver, "WORMHOLE_TRANSCEIVER_VERSION()");
        ask(w, addressAt(ask(w, transceiver, "wormhole()"), 0), "messageFee()");
        table(w, transceiver, "getWormholePeer(uint16)", ids, 1);
        table(w, transceiver, "isWormholeEvmChain(uint16)", ids, 1);
        table(w, transceiver, "isWormholeRelayingEnabled(uint16)", ids, 1);
        table(w, transceiver, "isSpecialRelayingEnabled(uint16)", ids, 1);
    }

    function readToken(Walk memory w, address token, address manager) private view {
        ask(w, token, "symbol()");
        ask(w, token, "totalSupply()");
        ask(w, token, "balanceOf(address)", uint160(manager), 0);
        ask(w, token, "minter()");
        follow(w, token, "owner()");

        bytes memory role = ask(w, token, "MINTER_ROLE()");
        if (role.length == 0) return;
        ask(w, token, "hasRole(bytes32,address)", word(role, 0), uint160(manager));
        uint256 adminRole = word(ask(w, token, "getRoleAdmin(bytes32)", word(role, 0), 0), 0);
        follow(w, token, "defaultAdmin()");
        remember(w, addressAt(ask(w, token, "getRoleMember(bytes32,uint256)", adminRole, 0), 0));
        askRole(w, token, bytes32(adminRole));
    }

    function readControllers(Walk memory w) internal view {
        bool[] memory timelocks = new bool[](w.accounts.length);
        uint256 i;
        for (uint256 hop; hop <= MAX_HOPS; hop++) {
            for (uint256 end = w.count; i < end; i++) timelocks[i] = readController(w, w.accounts[i]);
        }
        for (uint256 j; j < i; j++) {
            if (!timelocks[j]) continue;
            askRole(w, w.accounts[j], keccak256("PROPOSER_ROLE"));
            askRole(w, w.accounts[j], keccak256("EXECUTOR_ROLE"));
            ask(w, w.accounts[j], "hasRole(bytes32,address)", uint256(keccak256("EXECUTOR_ROLE")), 0);
        }
    }

    function readController(Walk memory w, address account) private view returns (bool isTimelock) {
        describe(w, account);
        if (account.code.length == 0) return false;
        bytes memory owners = ask(w, account, "getOwners()");
        if (owners.length > 0) {
            ask(w, account, "VERSION()");
            ask(w, account, "getThreshold()");
            ask(w, account, "nonce()");
            ask(w, account, "getModulesPaginated(address,uint256)", 1, 100);
            ask(w, account, "getStorageAt(uint256,uint256)", uint256(SAFE_GUARD_SLOT), 1);
            for (uint256 i = 2; i < owners.length / 32; i++) {
                if (addressAt(owners, i).code.length > 0) remember(w, addressAt(owners, i));
            }
            return false;
        }
        bytes memory supported = ask(w, account, "supportsInterface(bytes4)", uint256(bytes32(OWNER_PROXY_ID)), 0);
        if (word(supported, 0) == 1) follow(w, account, "owner()");
        return ask(w, account, "getMinDelay()").length > 0;
    }

    function askRole(Walk memory w, address target, bytes32 role) private view {
        for (uint256 i; i < w.count; i++) {
            ask(w, target, "hasRole(bytes32,address)", uint256(role), uint160(w.accounts[i]));
        }
    }
}
