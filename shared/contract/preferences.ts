import { z } from 'zod';

const columns = z.record(
  z.string(),
  z.object({ width: z.number().min(20).max(2000).optional(), isShown: z.boolean().optional() }),
);

/** What the window remembers. It is kept in the home folder, since a browser forgets its own with each new port. */
export const preferences = z.object({
  theme: z.enum(['system', 'light', 'dark']).catch('system'),
  entryColumns: columns.catch({}),
  trafficColumns: columns.catch({}),
  localProxy: z
    .object({
      isReverse: z.boolean(),
      origin: z.string(),
      port: z.string(),
      shared: z.boolean(),
      https: z.boolean(),
    })
    .nullable()
    .catch(null),
});

export type Preferences = z.infer<typeof preferences>;
