export { diffStates } from "./apply";
