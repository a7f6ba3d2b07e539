import { messageOf } from '../shared/errors.ts';
import { buildIfOutdated } from './build/incremental.ts';
import { PARTS } from './build/parts.ts';

// Usage: node tools/build.ts [PART...]. Without names, every outdated part is built.

const names = process.argv.slice(2);
const unknown = names.find((name) => !PARTS.some((part) => part.name === name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". The parts are ${PARTS.map(({ name }) => name).join(', ')}.`);
  process.exit(2);
}

for (const part of PARTS.filter(({ name }) => names.length === 0 || names.includes(name))) {
  const startedAtMs = performance.now();
  try {
    if (await buildIfOutdated(part, process.cwd())) {
      console.error(`Built ${part.name} in ${Math.round(performance.now() - startedAtMs)} ms.`);
    }
  } catch (error) {
    console.error(`Could not build ${part.name}:\n${messageOf(error)}`);
    process.exitCode = 1;
  }
}
