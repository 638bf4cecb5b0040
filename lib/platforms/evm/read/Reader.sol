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
        Question[][] kinds;
    }

    /// What becomes of an answer: its address is followed, or each contract in its list is. `OfEachAccount` is asked
    /// last, once for each account that was found, with that account as `b`.
    enum Use { Record, Follow, FollowContracts, OfEachAccount }

    /// One getter of a kind of owner. The rest of a kind's are asked only where its first is answered.
    struct Question {
        bytes4 selector;
        uint256 a;
        uint256 b;
        Use use;
    }

    /// Owner proxy, then Safe, then a Safe among its owners.
    uint256 constant MAX_DEPTH = 2;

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
        readControllers(w, query.kinds);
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
        ask(w, token, "isMinter(address)", uint160(manager), 0);
        ask(w, token, "isBurner(address)", uint160(manager), 0);
        follow(w, token, "owner()");

        bytes memory role = ask(w, token, "MINTER_ROLE()");
        if (role.length == 0) return;
        ask(w, token, "hasRole(bytes32,address)", word(role, 0), uint160(manager));
        ask(w, token, "hasRole(bytes32,address)", word(ask(w, token, "BURNER_ROLE()"), 0), uint160(manager));
        uint256 adminRole = word(ask(w, token, "getRoleAdmin(bytes32)", word(role, 0), 0), 0);
        follow(w, token, "defaultAdmin()");
        remember(w, addressAt(ask(w, token, "getRoleMember(bytes32,uint256)", adminRole, 0), 0));
        askOfEach(w, token, bytes4(keccak256("hasRole(bytes32,address)")), adminRole);
    }

    function readControllers(Walk memory w, Question[][] memory kinds) internal view {
        // For each account, a bit for each kind whose first question it answered.
        uint256[] memory mayBe = new uint256[](w.accounts.length);
        uint256 read;
        for (uint256 depth; depth <= MAX_DEPTH; depth++) {
            for (uint256 end = w.count; read < end; read++) mayBe[read] = readController(w, w.accounts[read], kinds);
        }
        for (uint256 i; i < read; i++) {
            for (uint256 k; mayBe[i] >> k != 0; k++) {
                if ((mayBe[i] >> k) & 1 == 0) continue;
                for (uint256 q; q < kinds[k].length; q++) {
                    Question memory question = kinds[k][q];
                    if (question.use == Use.OfEachAccount) askOfEach(w, w.accounts[i], question.selector, question.a);
                }
            }
        }
    }

    function readController(Walk memory w, address account, Question[][] memory kinds) private view returns (uint256 mayBe) {
        describe(w, account);
        if (account.code.length == 0) return 0;
        for (uint256 k; k < kinds.length; k++) {
            bytes memory first = pose(w, account, kinds[k][0]);
            if (first.length == 0) continue;
            mayBe |= 1 << k;
            for (uint256 q = 1; q < kinds[k].length; q++) pose(w, account, kinds[k][q]);
            // Anything but zero settles its kind, which saves gas.
            if (word(first, 0) != 0) break;
        }
    }

    function pose(Walk memory w, address account, Question memory question) private view returns (bytes memory answer) {
        if (question.use == Use.OfEachAccount) return answer;
        answer = askBySelector(w, account, question.selector, question.a, question.b);
        if (question.use == Use.Follow) remember(w, addressAt(answer, 0));
        if (question.use == Use.FollowContracts) {
            for (uint256 i = 2; i < answer.length / 32; i++) {
                if (addressAt(answer, i).code.length > 0) remember(w, addressAt(answer, i));
            }
        }
    }

    function askOfEach(Walk memory w, address target, bytes4 selector, uint256 a) private view {
        for (uint256 i; i < w.count; i++) askBySelector(w, target, selector, a, uint160(w.accounts[i]));
    }
}
