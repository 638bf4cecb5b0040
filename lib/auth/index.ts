export { createApiToken, listApiTokens, revokeApiTokens, type ApiToken } from "./api-tokens";
export * from "./caller";
export { callerOf } from "./credentials";
export { linkWallet } from "./link";
export { setWalletChain, unlinkWallet } from "./member-wallets";
export { addMember, listMembers, removeMember, updateMember } from "./members";
export { sessionCaller } from "./sessions";
export { issueSetupLink } from "./setup-link";
export { signIn } from "./sign-in";
