#!/usr/bin/env bash
# Starts a private one-node Slurm on loopback, runs a study through --slurm, compares its results with those of a plain
# run, and stops what it started. It needs root and Debian's slurmctld, slurmd, slurm-client and munge.
#
#   scripts/slurm-check.sh [PATH-TO-CACHESCAPE]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
PATH=$PATH:/usr/sbin
for tool in munged slurmctld slurmd sbatch; do
  command -v "$tool" >/dev/null || { echo "$tool is missing: apt-get install slurmctld slurmd slurm-client munge" >&2; exit 2; }
done
if [ $# -eq 0 ]; then
  cargo build --quiet --release --manifest-path "$root/Cargo.toml"
fi
cachescape=$(realpath "${1:-$root/target/release/cachescape}")

work=$(mktemp -d)
chmod 755 "$work"
export SLURM_CONF=$work/slurm.conf
daemons=()
stop() {
  status=$?
  if [ ${#daemons[@]} -gt 0 ]; then
    timeout 10 scancel --user "$(id -un)" 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
  fi
  [ $status -eq 0 ] || tail -n 20 "$work"/*.log "$work"/*/logs/* >&2 || true
  rm -rf "$work"
}
trap stop EXIT

# Runs a test until it holds, for at most two minutes.
await() {
  for _ in $(seq 240); do
    if "$@"; then return; fi
    sleep 0.5
  done
  echo "gave up waiting for: $*" >&2
  return 1
}

host=$(hostname -s)
port=${SLURM_CHECK_PORT:-16817}
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<EOF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=check Nodes=$host Default=YES State=UP
EOF

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munged.pid" \
  --seed-file "$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
await test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N "$host" >"$work/slurmd.log" 2>&1 &
daemons+=($!)
is_idle() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }
await is_idle

study=$root/examples/studies/layouts.toml
"$cachescape" study "$study" --out "$work/plain" --quiet
"$cachescape" study "$study" --out "$work/on the cluster" --slurm --parts 3 -- --partition check --time 5
is_drained() { [ -z "$(squeue --noheader)" ]; }
await is_drained

# The gathering job must have found every case done by the parts.
grep -Eq '^ *6 +0 +6 +0$' "$work/on the cluster"/logs/gather-*.log
cmp "$work/plain/results.csv" "$work/on the cluster/results.csv"
echo "the results through Slurm are byte for byte those of a plain run"
