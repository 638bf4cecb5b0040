export * from "@/lib/platforms/solana/tx/calls";
