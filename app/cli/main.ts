#!/usr/bin/env node

// Every command starts here, so it imports nothing that it can do without.
const handover = Number(process.versions.napi) < 10 ? await import('./handover.ts') : undefined;
const node = handover?.nodeForSqlite();

if (handover === undefined || node === undefined) {
  const { createRequire, enableCompileCache } = process.getBuiltinModule('node:module');
  // Node 20 has none, and where the folder cannot be written there is none either.
  enableCompileCache?.(`${import.meta.dirname}/.build/compiled`);
  const { run }: typeof import('./program.ts') = createRequire(import.meta.url)('./cli-program.cjs');
  const exitCode = await run(process.argv.slice(2));
  // The command `run` has set that of its program.
  process.exitCode ??= exitCode;
} else {
  await handover.handOver(node);
}
