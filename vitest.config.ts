import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // The default spares a core, which halves the speed on two.
    maxWorkers: "100%",
    // Transforming the source takes longer than most test files do.
    experimental: { fsModuleCache: true },
    testTimeout: 120_000,
    hookTimeout: 600_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{interop,package,browser,cluster,docs,native}/**"],
        },
      },
      {
        extends: true,
        test: {
          name: "interop",
          include: ["test/interop/**/*.test.ts"],
          globalSetup: "test/interop/setup.ts",
          testTimeout: 900_000,
        },
      },
      {
        extends: true,
        test: { name: "package", include: ["test/package/**/*.test.ts"], testTimeout: 900_000 },
      },
      {
        extends: true,
        test: { name: "cluster", include: ["test/cluster/**/*.test.ts"], testTimeout: 300_000 },
      },
      {
        extends: true,
        test: { name: "native", include: ["test/native/**/*.test.ts"], testTimeout: 600_000 },
      },
      { extends: true, test: { name: "docs", include: ["test/docs/**/*.test.ts"] } },
      { extends: true, test: { name: "browser", include: ["test/browser/**/*.test.ts"] } },
    ],
  },
});
