// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.20;

import {Owned} from "./Owned.sol";

/// An ERC-20 with the `mint` and `burn` that a burning manager calls.
abstract contract MintableToken {
    string public constant name = "Demo Token";
    string public constant symbol = "DEMO";
    uint8 public immutable decimals;
    uint256 public totalSupply;
    mapping(address => uint256) public balanceOf;
    mapping(address => mapping(address => uint256)) public allowance;

    event Transfer(address indexed from, address indexed to, uint256 value);
    event Approval(address indexed owner, address indexed spender, uint256 value);

    error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed);
    error ERC20InsufficientAllowance(address spender, uint256 allowance, uint256 needed);

    constructor(uint8 decimals_) {
        decimals = decimals_;
    }

    function approve(address spender, uint256 amount) external returns (bool) {
        allowance[msg.sender][spender] = amount;
        emit Approval(msg.sender, spender, amount);
        return true;
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        return move(msg.sender, to, amount);
    }

    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        uint256 allowed = allowance[from][msg.sender];
        if (allowed < amount) revert ERC20InsufficientAllowance(msg.sender, allowed, amount);
        allowance[from][msg.sender] = allowed - amount;
        return move(from, to, amount);
    }

    function mint(address to, uint256 amount) external {
        requireMinter();
        totalSupply += amount;
        balanceOf[to] += amount;
        emit Transfer(address(0), to, amount);
    }

    function burn(uint256 amount) external {
        requireBurner();
        debit(msg.sender, amount);
        totalSupply -= amount;
        emit Transfer(msg.sender, address(0), amount);
    }

    function requireMinter() internal view virtual;

    function requireBurner() internal view virtual {}

    function move(address from, address to, uint256 amount) private returns (bool) {
        debit(from, amount);
        balanceOf[to] += amount;
        emit Transfer(from, to, amount);
        return true;
    }

    function debit(address from, uint256 amount) private {
        if (balanceOf[from] < amount) revert ERC20InsufficientBalance(from, balanceOf[from], amount);
        balanceOf[from] -= amount;
    }
}

/// One minter, appointed by the owner. The deployer starts as both.
contract DemoToken is MintableToken, Owned {
    address public minter = msg.sender;

    event NewMinter(address previousMinter, address newMinter);

    error CallerNotMinter(address caller);

    constructor(uint8 decimals_) MintableToken(decimals_) Owned(msg.sender) {}

    function setMinter(address newMinter) external onlyOwner {
        emit NewMinter(minter, newMinter);
        minter = newMinter;
    }

    function requireMinter() internal view override {
        if (msg.sender != minter) revert CallerNotMinter(msg.sender);
    }
}

/// Minting by role, with the selectors and errors of OpenZeppelin's AccessControl. The deployer starts with both roles.
contract RoleToken is MintableToken {
    bytes32 public constant DEFAULT_ADMIN_ROLE = 0;
    bytes32 public constant MINTER_ROLE = keccak256("MINTER_ROLE");
    mapping(bytes32 => mapping(address => bool)) public hasRole;

    event RoleGranted(bytes32 indexed role, address indexed account, address indexed sender);
    event RoleRevoked(bytes32 indexed role, address indexed account, address indexed sender);

    error AccessControlUnauthorizedAccount(address account, bytes32 neededRole);

    constructor(uint8 decimals_) MintableToken(decimals_) {
        hasRole[DEFAULT_ADMIN_ROLE][msg.sender] = true;
        hasRole[MINTER_ROLE][msg.sender] = true;
    }

    function getRoleAdmin(bytes32) external pure returns (bytes32) {
        return DEFAULT_ADMIN_ROLE;
    }

    function grantRole(bytes32 role, address account) external {
        requireRole(DEFAULT_ADMIN_ROLE);
        hasRole[role][account] = true;
        emit RoleGranted(role, account, msg.sender);
    }

    function revokeRole(bytes32 role, address account) external {
        requireRole(DEFAULT_ADMIN_ROLE);
        hasRole[role][account] = false;
        emit RoleRevoked(role, account, msg.sender);
    }

    function requireMinter() internal view override {
        requireRole(MINTER_ROLE);
    }

    function requireRole(bytes32 role) private view {
        if (!hasRole[role][msg.sender]) revert AccessControlUnauthorizedAccount(msg.sender, role);
    }
}

/// Lists of minters and of burners, kept by the owner. The deployer starts as a minter.
contract ListToken is MintableToken, Owned {
    mapping(address => bool) public isMinter;
    mapping(address => bool) public isBurner;

    constructor(uint8 decimals_) MintableToken(decimals_) Owned(msg.sender) {
        isMinter[msg.sender] = true;
    }

    function setMinter(address account, bool on) external onlyOwner {
        isMinter[account] = on;
    }

    function setBurner(address account, bool on) external onlyOwner {
        isBurner[account] = on;
    }

    function requireMinter() internal view override {
        require(isMinter[msg.sender], "not a minter");
    }

    function requireBurner() internal view override {
        require(isBurner[msg.sender], "not a burner");
    }
}

/// Burning takes a role too.
contract BurnerRoleToken is RoleToken {
    bytes32 public constant BURNER_ROLE = keccak256("BURNER_ROLE");

    constructor(uint8 decimals_) RoleToken(decimals_) {}

    function requireBurner() internal view override {
        if (!hasRole[BURNER_ROLE][msg.sender]) revert AccessControlUnauthorizedAccount(msg.sender, BURNER_ROLE);
    }
}
