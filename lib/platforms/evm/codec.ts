import type { Codec } from "../platform";
import { decode } from "./decode";
import { encode } from "./encode";

export const evmCodec: Codec = { encode, decode };
