export * from "@/lib/platforms/solana/tx/submit";
