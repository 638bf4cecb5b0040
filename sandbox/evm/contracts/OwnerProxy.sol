// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {Owned} from "./Owned.sol";

/// Owns a manager on behalf of its own owner, as the NTT Launchpad's owner contract does.
contract OwnerProxy is Owned {
    constructor(address firstOwner) Owned(firstOwner) {}

    function execute(address target, bytes calldata data) external payable onlyOwner returns (bytes memory result) {
        bool ok;
        (ok, result) = target.call{value: msg.value}(data);
        if (!ok) {
            assembly {
                revert(add(result, 32), mload(result))
            }
        }
    }

    function supportsInterface(bytes4 id) external pure returns (bool) {
        return id == 0x43412b75 || id == 0x01ffc9a7;
    }
}
