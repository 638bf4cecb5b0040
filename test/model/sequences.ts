/** Sequences that once went wrong, by what they now show. */
export const SEQUENCES = {
  "a leg whose change no poll saw hides no later change": `
    edit Sepolia outbound 500 and propose; approve #1 Sepolia; execute #1 Sepolia (unseen);
    set outside Sepolia 10000; set outside Sepolia 500`,

  "an outside pause is logged and held, though a routine pause executes after it": `
    edit Solana paused true and propose; approve #1 Solana; pause outside Solana; execute elsewhere #1 Solana;
    edit Solana paused false`,

  "votes on a Squads pause arm and disarm it at once": `
    propose pause Solana; approve #1 Solana; vote against #1 Solana`,

  "an outage leaves no error on a cancelled leg, and no chain shown as paused": `
    propose pause Sepolia; rpc down Sepolia (unseen); cancel #1 (unseen); rpc up Sepolia;
    pause outside Solana; press (unseen); rpc down Solana`,
};
