// Records the public API as it is now. A line that this removes is a breaking change.
import { writeFileSync } from 'node:fs';
import { publicNames, SNAPSHOT_PATH } from './names.ts';

writeFileSync(SNAPSHOT_PATH, `${publicNames().join('\n')}\n`);
