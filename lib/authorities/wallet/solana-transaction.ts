export * from "@/lib/platforms/solana/tx/build";
export * from "@/lib/platforms/solana/tx/open";
