#!/usr/bin/env bash
# Runs a command beside a one-node Slurm on loopback, and removes that Slurm afterwards.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge. It never touches a Slurm
# that is already set up. SLURM_NODE_CPUS lets the node offer more CPUs than it has.
set -euo pipefail

# The executor plugin drops SLURM_CONF from a job's environment, so only this place will do.
CONF=/etc/slurm/slurm.conf

fail() { echo "error: $*" >&2; exit 1; }
[ $# -gt 0 ] || fail "usage: $0 COMMAND..."
if [ -e "$CONF" ] || [ -e /run/slurm/conf ] || [ -n "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}" ] \
    || pgrep -x 'slurm(ctl)?d' >/dev/null; then
    fail "this machine already has a Slurm set-up, which is left alone"
fi
[ "$(id -u)" = 0 ] || fail "this needs root"
for program in slurmctld slurmd sbatch munged; do
    command -v "$program" >/dev/null || fail "$program is missing: apt-get install slurmctld slurmd slurm-client munge"
done

state=$(mktemp -d)
chmod 755 "$state"
started=()
wrote_conf=
stop() {
    if [ -n "$wrote_conf" ]; then timeout 10 scancel --user root 2>/dev/null || true; fi
    for ((i = ${#started[@]} - 1; i >= 0; i--)); do
        kill "${started[i]}" 2>/dev/null && wait "${started[i]}" 2>/dev/null || true
    done
    rm -rf "$state" ${wrote_conf:+"$CONF"}
}
trap stop EXIT
trap 'exit 130' INT TERM

host=$(hostname -s)
set -o noclobber
cat >"$CONF" <<END
ClusterName=oxisparse
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=43200
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=1
JobAcctGatherParams=OverMemoryKill
NodeName=$host NodeAddr=127.0.0.1 CPUs=${SLURM_NODE_CPUS:-$(nproc)} RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=main Nodes=ALL Default=YES State=UP
END
wrote_conf=yes

(umask 077; head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" >>"$state/log" 2>&1 &
started+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D >>"$state/log" 2>&1 &
    started+=($!)
done
for _ in $(seq 30); do
    if [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail -20 "$state/log" >&2
fail "Slurm did not start"
