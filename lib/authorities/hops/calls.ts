export { callVia as throughProxy } from "../via";
