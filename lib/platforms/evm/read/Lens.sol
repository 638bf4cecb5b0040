// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {Reader} from "./Reader.sol";

// Neither contract is ever deployed: its code travels with an `eth_call`.
// After an edit, `npx vitest run test/platforms/evm-lens --update` rewrites lens-code.ts.

/// Reads a deployment as its constructor. That saves the gas of storing the lens, which is most of a reading's.
contract Reading is Reader {
    constructor(Query memory query) {
        Walk memory w = begin();
        readDeployment(w, query);
        finish(w);
    }
}

/// Makes calls and reads what they leave, inspects accounts, and scans for peers.
contract Lens is Reader {
    struct Call {
        address to;
        uint256 value;
        bytes data;
    }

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
    function inspect(address[] calldata accounts, Question[][] memory kinds) external view {
        Walk memory w = begin();
        ask(w, accounts[0], "nttManager()");
        ask(w, accounts[0], "owner()");
        for (uint256 i; i < accounts.length; i++) remember(w, accounts[i]);
        readControllers(w, kinds);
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
}
