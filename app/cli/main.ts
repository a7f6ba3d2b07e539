#!/usr/bin/env node
import { handOver, nodeForSqlite } from './handover.ts';

const node = nodeForSqlite();
if (node === undefined) {
  const { run } = await import('./program.ts');
  process.exitCode = await run(process.argv.slice(2));
} else {
  process.exitCode = await handOver(node);
}
