/** What happened just after a version of the user's choices was kept. `day` is a day's first change. */
export type VersionCause = 'reset' | 'import' | 'restore' | 'migration' | 'repair' | 'deletion' | 'sync' | 'day';

/** `overruled` is an arrival that removes something, or replaces a choice made on this machine. Kept apart, it outlasts other arrivals. */
export type Occasion = VersionCause | 'overruled';
