// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {CompoundTimelock} from "./CompoundTimelock.sol";

/// A Governor with no vote: whatever is proposed is queued in its timelock.
contract OpenGovernor {
    uint256 public constant votingPeriod = 0;
    CompoundTimelock public immutable timelock = new CompoundTimelock(address(this), 1 days);

    uint256 private eta;

    function propose(address[] memory targets, uint256[] memory values, bytes[] memory data, string memory) external {
        eta = block.timestamp + timelock.delay();
        for (uint256 i; i < targets.length; i++) timelock.queueTransaction(targets[i], values[i], "", data[i], eta);
    }

    function execute(address[] memory targets, uint256[] memory values, bytes[] memory data, bytes32) external {
        for (uint256 i; i < targets.length; i++) timelock.executeTransaction(targets[i], values[i], "", data[i], eta);
    }
}
