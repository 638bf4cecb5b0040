/** The request header in which proxy.ts tells a page its own address, which Next does not. */
export const REQUESTED_PATH_HEADER = "x-requested-path";
