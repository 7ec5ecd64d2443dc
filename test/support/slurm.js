// A real Slurm cluster of two nodes, on the loopback of a network namespace of its own.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { lacks } from './needs.js';
import { run, scratch, writeFiles } from './run.js';

export const MAX_ARRAY_SIZE = 4;

export function lacksSlurm() {
  const probe =
    'command -v slurmctld && command -v slurmd && command -v munged && unshare --net ip link set lo up';
  return lacks(
    spawnSync('sh', ['-c', probe]).status === 0,
    "root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2",
  );
}

const configOf = (folder) => `
ClusterName=test
SlurmctldHost=${hostname().split('.')[0]}(127.0.0.1)
SlurmUser=root
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool-%n
SlurmctldPidFile=${folder}/ctld.pid
SlurmdPidFile=${folder}/%n.pid
SlurmctldLogFile=${folder}/ctld.log
SlurmdLogFile=${folder}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
MaxArraySize=${MAX_ARRAY_SIZE}
ReturnToService=2
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2
PartitionName=main Nodes=n1,n2 Default=YES State=UP
`;

// The second address is there because getaddrinfo answers nothing on a machine with only 127.0.0.1.
const DAEMONS = `
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mkdir state spool-n1 spool-n2
munged -F -f --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" & own=$!
until [ -S munge.socket ]; do sleep 0.1; done
slurmctld -D & own="$own $!"
slurmd -D -N n1 & own="$own $!"
slurmd -D -N n2 & own="$own $!"
for _ in $(seq 60); do [ "$(sinfo -h -t idle -o %D)" = 2 ] && echo ready && break; sleep 0.5; done
exec >&-
read -r _
kill $own
wait
`;

// Slurm's own --clusters needs an accounting database, so these commands stand in for it.
const LOGIN_COMMAND = `#!/bin/sh
program=$(basename "$0")
clusters=$SLURM_CLUSTERS
[ $program = sbatch ] && : "\${clusters:=$SBATCH_CLUSTERS}"
unset SLURM_CLUSTERS SBATCH_CLUSTERS
for word; do
  shift
  case $word in
    --clusters=*) clusters=\${word#*=} ;;
    *) set -- "$@" "$word" ;;
  esac
done
PATH=\${PATH#*:}
case "$program $clusters $*" in
  "sbatch far "* | "sbatch near,far "*--array=*) id=$(sbatch "$@") && echo "$id;far" ;;
  "sbatch "*) echo 'The job went to the near cluster.' >&2; exit 1 ;;
  "$program far "*) exec $program "$@" ;;
  "scontrol "*) echo 'MaxArraySize = 1001' ;;
esac
`;

/**
 * The variables of a login node of an idle cluster, "near", from which the real one is "far". Given
 * the choice, its sbatch sends an array to "far" and any other job to "near".
 */
export function farLogin() {
  const programs = ['sbatch', 'squeue', 'scancel', 'scontrol'];
  const folder = scratch(Object.fromEntries(programs.map((name) => [name, LOGIN_COMMAND])));
  programs.forEach((name) => chmodSync(join(folder, name), 0o755));
  return { PATH: `${folder}:${process.env.PATH}` };
}

export async function startSlurm() {
  const folder = scratch({ 'munge.key': crypto.getRandomValues(new Uint8Array(64)) });
  writeFiles(folder, { 'slurm.conf': configOf(folder) });
  chmodSync(join(folder, 'munge.key'), 0o600);
  const env = { SLURM_CONF: join(folder, 'slurm.conf') };
  const holder = spawn(
    'unshare',
    ['--net', 'sh', '-c', `exec 2>daemons.log\n${DAEMONS.replaceAll(' & own', ' >&2 & own')}`],
    { cwd: folder, env: { ...process.env, ...env } },
  );
  const exited = once(holder, 'exit');
  const stop = () => (holder.stdin.end(), exited);
  const [answer] = await Promise.race([once(holder.stdout, 'data'), once(holder.stdout, 'end')]);
  if (!answer) {
    await stop();
    throw new Error(
      `Slurm did not start:\n${(await run('tail', ['-n', '30', 'daemons.log'], folder)).stdout}`,
    );
  }
  const inside = [`--net=/proc/${holder.pid}/ns/net`];
  return {
    stop,
    run: (cwd, ...command) => run('nsenter', [...inside, ...command], cwd, env),
    spawn: (cwd, ...command) =>
      spawn('nsenter', [...inside, ...command], { cwd, env: { ...process.env, ...env } }),
  };
}
