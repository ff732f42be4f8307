#!/usr/bin/env bash
# Run a command beside a one-node SLURM of its own: with_slurm.sh COMMAND...
#
# Everything happens in private mount, network and process namespaces. An existing SLURM can be
# neither seen nor changed from there, and the daemons end with the command.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [[ $$ != 1 ]]; then
    for program in slurmctld slurmd munged ip unshare; do
        command -v $program >/dev/null || {
            echo "$program is missing: apt-get install slurm-wlm munge iproute2" >&2
            exit 2
        }
    done
    [[ $EUID == 0 ]] || { echo "The cluster test needs root, for its namespaces." >&2; exit 2; }
    exec unshare --mount --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

unset "${!SLURM_@}" "${!SBATCH_@}"
hostname localhost
ip link set lo up
# getaddrinfo ignores IPv4 unless there is an address besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
mount -t tmpfs none /etc/slurm # job steps lose SLURM_CONF, so the config must be here
mount -t tmpfs -o mode=755 none /run
state=/run/slurm
mkdir -p /run/munge $state/{controller,node}

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=other Nodes=ALL Default=YES State=DOWN
PartitionName=short Nodes=ALL State=UP
CONF

(umask 077 && head -c 1024 /dev/urandom >$state/munge.key)
munged --force --key-file $state/munge.key --log-file $state/munge.log --seed-file $state/seed
slurmctld
slurmd
for _ in {1..60}; do
    [[ $(sinfo --noheader --partition short --format %t 2>/dev/null) == idle ]] && break
    sleep 0.5
done
[[ $(sinfo --noheader --partition short --format %t) == idle ]] || { cat $state/*.log; exit 1; }

LASSODAG_PRIVATE_SLURM=1 "$@"
