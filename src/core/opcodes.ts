export { Op } from "../../assembly/newton/opcodes";
