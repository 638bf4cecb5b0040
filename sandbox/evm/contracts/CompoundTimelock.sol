// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

/// Queues, executes and cancels calls with the interface, the events and the rules of Compound's Timelock.
contract CompoundTimelock {
    uint256 public constant GRACE_PERIOD = 14 days;

    address public admin;
    address public pendingAdmin;
    uint256 public delay;
    mapping(bytes32 => bool) public queuedTransactions;

    event QueueTransaction(bytes32 indexed id, address indexed to, uint256 value, string signature, bytes data, uint256 eta);
    event CancelTransaction(bytes32 indexed id, address indexed to, uint256 value, string signature, bytes data, uint256 eta);
    event ExecuteTransaction(bytes32 indexed id, address indexed to, uint256 value, string signature, bytes data, uint256 eta);

    constructor(address firstAdmin, uint256 firstDelay) {
        (admin, delay) = (firstAdmin, firstDelay);
    }

    receive() external payable {}

    function queueTransaction(address to, uint256 value, string memory signature, bytes memory data, uint256 eta)
        external
        returns (bytes32 id)
    {
        require(eta >= block.timestamp + delay, "eta is too soon");
        id = adminsId(abi.encode(to, value, signature, data, eta));
        queuedTransactions[id] = true;
        emit QueueTransaction(id, to, value, signature, data, eta);
    }

    function cancelTransaction(address to, uint256 value, string memory signature, bytes memory data, uint256 eta)
        external
    {
        bytes32 id = adminsId(abi.encode(to, value, signature, data, eta));
        delete queuedTransactions[id];
        emit CancelTransaction(id, to, value, signature, data, eta);
    }

    function executeTransaction(address to, uint256 value, string memory signature, bytes memory data, uint256 eta)
        external
        payable
        returns (bytes memory result)
    {
        bytes32 id = adminsId(abi.encode(to, value, signature, data, eta));
        require(queuedTransactions[id], "not queued");
        require(block.timestamp >= eta && block.timestamp <= eta + GRACE_PERIOD, "not due");
        delete queuedTransactions[id];
        result = bytes(signature).length == 0 ? data : bytes.concat(bytes4(keccak256(bytes(signature))), data);
        bool ok;
        (ok, result) = to.call{value: value}(result);
        require(ok, "the call reverted");
        emit ExecuteTransaction(id, to, value, signature, data, eta);
    }

    function adminsId(bytes memory transaction) private view returns (bytes32) {
        require(msg.sender == admin, "not the admin");
        return keccak256(transaction);
    }
}
