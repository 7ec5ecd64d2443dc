/** Reads the user's own options for sbatch. */

const CLUSTERS_OPTION = /^(?:--clusters?(?:=|$)|-M)(.*)/;

/** Returns the clusters among which sbatch may choose. Empty for the usual one, and for `all`. */
export function requestedClusters(options: string[], env = process.env): string[] {
  const given = options.flatMap((option, i) => {
    const value = CLUSTERS_OPTION.exec(option)?.[1];
    return value === undefined ? [] : [value || options[i + 1]];
  });
  const names = given.at(-1) || env.SLURM_CLUSTERS || env.SBATCH_CLUSTERS || '';
  return names.split(',').filter((name) => name && name !== 'all');
}
