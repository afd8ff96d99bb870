import { defineConfig } from "vitest/config";

const shared = { hookTimeout: 240_000, isolate: false };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...shared,
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: ["test/slow/**", "test/browser/**"],
          testTimeout: 120_000,
        },
      },
      { test: { ...shared, name: "browser", include: ["test/browser/**/*.test.ts"], testTimeout: 240_000 } },
      { test: { ...shared, name: "slow", include: ["test/slow/**/*.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
