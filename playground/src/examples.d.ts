/** Made from examples/ by a plugin in vite.config.ts. */
declare module "virtual:examples" {
  const examples: readonly import("./gallery").Example[];
  export default examples;
}
