// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// One owner, with the same selectors and errors as OpenZeppelin's Ownable.
abstract contract Owned {
    address public owner;

    event OwnershipTransferred(address indexed previousOwner, address indexed newOwner);

    error OwnableUnauthorizedAccount(address account);

    constructor(address firstOwner) {
        owner = firstOwner;
    }

    modifier onlyOwner() {
        if (msg.sender != owner) revert OwnableUnauthorizedAccount(msg.sender);
        _;
    }

    function transferOwnership(address newOwner) external onlyOwner {
        emit OwnershipTransferred(owner, newOwner);
        owner = newOwner;
    }
}
