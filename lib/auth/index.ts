export { createApiToken, listApiTokens, revokeApiTokens, type ApiToken } from "./api-tokens";
export * from "./caller";
export type { ContractVerifier } from "./challenge";
export { callerOf } from "./credentials";
export { addMember, listMembers, removeMember, updateMember } from "./members";
export { sessionCaller } from "./sessions";
export { issueSetupLink } from "./setup-link";
export { linkWallet, signIn } from "./sign-in";
