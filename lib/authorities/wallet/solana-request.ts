export * from "@/lib/platforms/solana/tx/request";
