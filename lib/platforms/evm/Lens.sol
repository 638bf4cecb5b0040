// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// Reads a whole NTT deployment in one `eth_call`. It is never deployed: its code travels with the call.
///
/// It follows addresses and writes down what each getter answered; transcript.ts does the interpreting.
/// A transcript is a run of words, each as one length byte and then its bytes without leading zeros.
/// A record is: target, selector, two arguments, a count, and that many words. A failed getter leaves no record.
///
/// After an edit, `npx vitest run test/platforms/evm-lens --update` rewrites lens-code.ts.
contract Lens {
    struct Query {
        address manager;
        address core;
        address[] accounts;
        /// Wormhole chain ids, two bytes each.
        bytes ids;
    }

    struct Call {
        address to;
        uint256 value;
        bytes data;
    }

    struct Walk {
        bytes out;
        uint256 length;
        address[] accounts;
        uint256 count;
    }

    // Records that come from no getter.
    bytes4 constant BLOCK = 0x00000001;
    bytes4 constant ACCOUNT = 0x00000002;
    bytes4 constant FAILURE = 0x00000003;

    /// Bounds what a strange contract can burn or return.
    uint256 constant GETTER_GAS = 500_000;
    uint256 constant MAX_ANSWER = 8192;
    /// The most that a creation may return (EIP-170).
    uint256 constant MAX_TRANSCRIPT = 24_576;

    bytes32 constant SAFE_GUARD_SLOT = keccak256("guard_manager.guard.address");
    bytes4 constant OWNER_PROXY_ID = 0x43412b75;
    /// Owner proxy, then Safe, then a Safe among its owners.
    uint256 constant MAX_HOPS = 2;

    /// Takes refunds, as the wallet that it stands in for would.
    receive() external payable {}

    /// Makes the calls as the account that this code runs at, then reads.
    function run(Call[] calldata calls, Query calldata query) external {
        Walk memory w = begin();
        for (uint256 i; i < calls.length; i++) {
            (bool ok, bytes memory data) = calls[i].to.call{value: calls[i].value}(calls[i].data);
            if (ok) continue;
            record(w, address(0), FAILURE, 0, 0, abi.encode(i, address(this).balance, data));
            finish(w);
        }
        readDeployment(w, query);
        finish(w);
    }

    /// Has a Safe delegate `data` to this code, so that the Safe is the caller of all it does.
    function runAsSafe(address safe, bytes calldata data) external {
        (, bytes memory answer) = safe.call(abi.encodeWithSignature("simulateAndRevert(address,bytes)", address(this), data));
        require(answer.length > 64 && word(answer, 0) == 1);
        assembly {
            return(add(answer, 96), sub(mload(answer), 64))
        }
    }

    /// Reads the first account as a would-be transceiver, and all of them as controllers.
    function inspect(address[] calldata accounts) external view {
        Walk memory w = begin();
        ask(w, accounts[0], "nttManager()");
        ask(w, accounts[0], "owner()");
        for (uint256 i; i < accounts.length; i++) remember(w, accounts[i]);
        readControllers(w);
        finish(w);
    }

    /// Asks one by-chain getter about the ids from `start` up to, but not including, `end`.
    function scan(address target, string calldata signature, uint256 start, uint256 end) external view {
        Walk memory w = begin();
        bytes memory ids = new bytes((end - start) * 2 + 32);
        assembly {
            mstore(ids, mul(sub(end, start), 2))
            for { let id := start } lt(id, end) { id := add(id, 1) } {
                mstore(add(add(ids, 32), mul(sub(id, start), 2)), shl(240, id))
            }
        }
        table(w, target, signature, ids, 1);
        finish(w);
    }

    function readDeployment(Walk memory w, Query calldata query) private view {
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

    function readControllers(Walk memory w) private view {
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

    function describe(Walk memory w, address account) private view {
        uint256 prefix;
        assembly {
            extcodecopy(account, 0, 0, 32)
            prefix := shr(232, mload(0))
        }
        record(w, account, ACCOUNT, 0, 0, abi.encode(account.balance, account.code.length, prefix, account.codehash));
    }

    function follow(Walk memory w, address target, string memory signature) private view {
        remember(w, addressAt(ask(w, target, signature), 0));
    }

    function remember(Walk memory w, address account) private pure {
        if (account == address(0)) return;
        for (uint256 i; i < w.count; i++) if (w.accounts[i] == account) return;
        w.accounts[w.count++] = account;
    }

    function ask(Walk memory w, address target, string memory signature) private view returns (bytes memory) {
        return ask(w, target, signature, 0, 0);
    }

    /// Getters ignore arguments that they do not take.
    function ask(Walk memory w, address target, string memory signature, uint256 a, uint256 b)
        private
        view
        returns (bytes memory answer)
    {
        bytes4 selector = bytes4(keccak256(bytes(signature)));
        uint256 size = probe(target, selector, a, b);
        if (size == 0) return answer;
        answer = new bytes(size);
        assembly {
            returndatacopy(add(answer, 32), 0, size)
        }
        record(w, target, selector, a, b, answer);
    }

    /// One record of rows, each an id and `width` words, for the ids whose first word is not zero. Returns those ids.
    /// If any id goes unanswered there is no record at all, so that a failure is never taken for "not set".
    function table(Walk memory w, address target, string memory signature, bytes memory ids, uint256 width)
        private
        view
        returns (bytes memory found)
    {
        bytes4 selector = bytes4(keccak256(bytes(signature)));
        bytes memory rows;
        for (uint256 i; i < ids.length; i += 2) {
            uint256 id;
            assembly {
                id := shr(240, mload(add(add(ids, 32), i)))
            }
            if (probe(target, selector, id, 0) < width * 32) return "";
            uint256 first;
            uint256 second;
            assembly {
                returndatacopy(0, 0, mul(width, 32))
                first := mload(0)
                second := mload(32)
            }
            if (first == 0) continue;
            rows = width == 1 ? abi.encodePacked(rows, id, first) : abi.encodePacked(rows, id, first, second);
            found = abi.encodePacked(found, uint16(id));
        }
        record(w, target, selector, 0, 0, rows);
    }

    /// Leaves the answer in the return data, and gives its size: 0 if the getter failed.
    function probe(address target, bytes4 selector, uint256 a, uint256 b) private view returns (uint256 size) {
        // A getter that was starved of gas would look like one that does not exist.
        require(gasleft() > GETTER_GAS + GETTER_GAS / 10, "out of gas");
        assembly {
            let input := mload(0x40)
            mstore(input, selector)
            mstore(add(input, 4), a)
            mstore(add(input, 36), b)
            if staticcall(GETTER_GAS, target, input, 68, 0, 0) { size := returndatasize() }
        }
        if (size % 32 != 0 || size > MAX_ANSWER) size = 0;
    }

    function begin() private view returns (Walk memory w) {
        w.out = new bytes(MAX_TRANSCRIPT + 32);
        w.accounts = new address[](256);
        // On Arbitrum, `block.number` is Ethereum's; its own comes from the ArbSys precompile.
        bytes memory own = ask(w, address(100), "arbBlockNumber()");
        uint256 number = own.length == 32 ? word(own, 0) : block.number;
        record(w, address(0), BLOCK, 0, 0, abi.encode(block.chainid, number, block.timestamp));
    }

    function finish(Walk memory w) private pure {
        (bytes memory out, uint256 length) = (w.out, w.length);
        assembly {
            return(add(out, 32), length)
        }
    }

    function record(Walk memory w, address target, bytes4 selector, uint256 a, uint256 b, bytes memory words)
        private
        pure
    {
        put(w, uint160(target));
        put(w, uint32(selector));
        put(w, a);
        put(w, b);
        put(w, words.length / 32);
        for (uint256 i; i < words.length / 32; i++) put(w, word(words, i));
    }

    function put(Walk memory w, uint256 value) private pure {
        (bytes memory out, uint256 length) = (w.out, w.length);
        require(length + 33 <= MAX_TRANSCRIPT, "too much to read in one call");
        assembly {
            let size := 0
            for { let rest := value } rest { rest := shr(8, rest) } { size := add(size, 1) }
            mstore8(add(add(out, 32), length), size)
            mstore(add(add(out, 33), length), shl(mul(8, sub(32, size)), value))
            length := add(length, add(size, 1))
        }
        w.length = length;
    }

    function word(bytes memory data, uint256 index) private pure returns (uint256 value) {
        assembly {
            if lt(mul(index, 32), mload(data)) { value := mload(add(add(data, 32), mul(index, 32))) }
        }
    }

    function addressAt(bytes memory data, uint256 index) private pure returns (address) {
        return address(uint160(word(data, index)));
    }
}
