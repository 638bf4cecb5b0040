// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// A made-up owner that passes on its operator's calls.
contract Relay {
    address public operator;

    constructor(address first) {
        operator = first;
    }

    function relay(bytes calldata data, address target) external payable {
        require(msg.sender == operator, "not the operator");
        (bool ok,) = target.call{value: msg.value}(data);
        require(ok, "the call failed");
    }
}
