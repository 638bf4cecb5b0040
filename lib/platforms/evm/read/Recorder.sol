// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// Asks getters, and keeps a transcript of their answers.
///
/// A transcript is a run of words, each as one length byte and then its bytes without leading zeros.
/// A record is: target, selector, two arguments, a count, and that many words. A failed getter leaves no record.
abstract contract Recorder {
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

    function describe(Walk memory w, address account) internal view {
        uint256 prefix;
        assembly {
            extcodecopy(account, 0, 0, 32)
            prefix := shr(232, mload(0))
        }
        record(w, account, ACCOUNT, 0, 0, abi.encode(account.balance, account.code.length, prefix, account.codehash));
    }

    function follow(Walk memory w, address target, string memory signature) internal view {
        remember(w, addressAt(ask(w, target, signature), 0));
    }

    function remember(Walk memory w, address account) internal pure {
        if (account == address(0)) return;
        for (uint256 i; i < w.count; i++) if (w.accounts[i] == account) return;
        w.accounts[w.count++] = account;
    }

    function ask(Walk memory w, address target, string memory signature) internal view returns (bytes memory) {
        return ask(w, target, signature, 0, 0);
    }

    function ask(Walk memory w, address target, string memory signature, uint256 a, uint256 b)
        internal
        view
        returns (bytes memory)
    {
        return askBySelector(w, target, bytes4(keccak256(bytes(signature))), a, b);
    }

    /// Getters ignore arguments that they do not take.
    function askBySelector(Walk memory w, address target, bytes4 selector, uint256 a, uint256 b)
        internal
        view
        returns (bytes memory answer)
    {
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
        internal
        view
        returns (bytes memory found)
    {
        bytes4 selector = bytes4(keccak256(bytes(signature)));
        bytes memory rows;
        uint256 least = width * 32;
        for (uint256 i; i < ids.length;) {
            uint256 id;
            assembly {
                id := shr(240, mload(add(add(ids, 32), i)))
                i := add(i, 2)
            }
            if (probe(target, selector, id, 0) < least) return "";
            uint256 first;
            uint256 second;
            assembly {
                returndatacopy(0, 0, least)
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
    function probe(address target, bytes4 selector, uint256 a, uint256 b) internal view returns (uint256 size) {
        uint256 before = gasleft();
        bool ok;
        assembly {
            let input := mload(0x40)
            mstore(input, selector)
            mstore(add(input, 4), a)
            mstore(add(input, 36), b)
            ok := staticcall(GETTER_GAS, target, input, 68, 0, 0)
            if ok { size := returndatasize() }
        }
        // A getter that was starved of gas would look like one that does not exist. Starving leaves a 64th a level.
        require(ok || before > GETTER_GAS + GETTER_GAS / 10 || gasleft() > before / 2, "out of gas");
        if (size & 31 != 0 || size > MAX_ANSWER) size = 0;
    }

    function begin() internal view returns (Walk memory w) {
        w.out = new bytes(MAX_TRANSCRIPT + 32);
        w.accounts = new address[](256);
        // On Arbitrum, `block.number` is Ethereum's; its own comes from the ArbSys precompile.
        bytes memory own = ask(w, address(100), "arbBlockNumber()");
        uint256 number = own.length == 32 ? word(own, 0) : block.number;
        record(w, address(0), BLOCK, 0, 0, abi.encode(block.chainid, number, block.timestamp));
    }

    function finish(Walk memory w) internal pure {
        (bytes memory out, uint256 length) = (w.out, w.length);
        assembly {
            return(add(out, 32), length)
        }
    }

    function record(Walk memory w, address target, bytes4 selector, uint256 a, uint256 b, bytes memory words)
        internal
        pure
    {
        put(w, uint160(target));
        put(w, uint32(selector));
        put(w, a);
        put(w, b);
        put(w, words.length / 32);
        for (uint256 i; i < words.length >> 5; i++) put(w, word(words, i));
    }

    function put(Walk memory w, uint256 value) internal pure {
        (bytes memory out, uint256 length) = (w.out, w.length);
        require(length <= MAX_TRANSCRIPT - 33, "too much to read in one call");
        assembly {
            let size := 0
            for { let rest := value } rest { rest := shr(8, rest) } { size := add(size, 1) }
            mstore8(add(add(out, 32), length), size)
            mstore(add(add(out, 33), length), shl(mul(8, sub(32, size)), value))
            length := add(length, add(size, 1))
        }
        w.length = length;
    }

    function word(bytes memory data, uint256 index) internal pure returns (uint256 value) {
        assembly {
            if lt(mul(index, 32), mload(data)) { value := mload(add(add(data, 32), mul(index, 32))) }
        }
    }

    function addressAt(bytes memory data, uint256 index) internal pure returns (address) {
        return address(uint160(word(data, index)));
    }
}
