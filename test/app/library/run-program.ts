import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../app/installation.ts';
import { ensureBuilt, outcomeOf } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** Runs `source` in a new project that has the built package installed, beside our own dependencies. */
export function runProgram(source: string, files: Record<string, string> = {}) {
  ensureBuilt('programs');
  const project = scratchFolder();
  const modules = join(project, 'node_modules');
  mkdirSync(modules);
  symlinkSync(ROOT, join(modules, 'cachescope'), 'junction');
  for (const name of readdirSync(join(ROOT, 'node_modules')))
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  for (const [name, text] of Object.entries({ ...files, 'program.mts': source }))
    writeFileSync(join(project, name), text);
  const env = { ...process.env, CACHESCOPE_HOME: join(project, 'home') };
  return outcomeOf(spawn(process.execPath, ['program.mts'], { cwd: project, env, timeout: 20_000 }));
}
