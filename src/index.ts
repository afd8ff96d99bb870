export { OndeletteError } from "./errors";
