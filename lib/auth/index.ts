export { createApiToken, listApiTokens, revokeApiTokens, tokenCaller, type ApiToken } from "./api-tokens";
export * from "./caller";
export { issueChallenge, type ContractVerifier } from "./challenge";
export { addMember, listMembers, removeMember, updateMember } from "./members";
export { rememberSessions, SESSION_SECONDS, sessionCaller, sessionCallerDespiteOutage, signOut } from "./sessions";
export { issueSetupLink } from "./setup-link";
export { linkWallet, signIn } from "./sign-in";
