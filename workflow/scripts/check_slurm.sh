#!/usr/bin/env bash
# Run the whole pipeline, with Figure 7 in shards and a sweep, through a real one-node Slurm on
# loopback, and compare its bytes with a local run.
# For a disposable Debian machine, as root: it installs packages
# and writes /etc/slurm/slurm.conf, and refuses if that exists. Neither `make test` nor CI needs it.
#
#   workflow/scripts/check_slurm.sh [RUNS]      # by default, the overlay's million
set -euo pipefail
cd "$(dirname "$0")/../.."

conf=/etc/slurm/slurm.conf
[ "$(id -u)" = 0 ] || { echo "error: run this as root, on a disposable machine" >&2; exit 1; }
[ ! -e "$conf" ] || { echo "error: $conf exists, and this script will not replace it" >&2; exit 1; }
if ! command -v slurmctld >/dev/null || ! command -v munged >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurm-wlm munge >/dev/null
fi
make .venv/installed

state=$(mktemp -d)
daemons=()
stop() {
    [ ${#daemons[@]} = 0 ] || { kill "${daemons[@]}" 2>/dev/null || true; wait; }
    rm -rf "$conf" "$state"
}
trap stop EXIT

chmod 755 "$state"
mkdir -p "$state/controller" "$state/node" /etc/slurm
host=$(hostname -s)
cat >"$conf" <<CONF
ClusterName=loopback
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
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
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

wait_for() {
    for _ in $(seq 60); do "$@" && return; sleep 1; done
    echo "error: Slurm did not come up" >&2
    tail -n 20 "$state"/*.log >&2
    exit 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --socket="$state/munge.socket" --key-file="$state/munge.key" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" >"$state/munge.log" 2>&1 &
daemons+=($!)
wait_for test -S "$state/munge.socket"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)
wait_for node_is_idle

runs=(${1:+"fig7_multisecretary={runs: $1}"})
runs+=("sweeps={horizon: {study: fig5_prediction_targets, vary: {prediction: [20, 90]}}}")
study=(.venv/bin/python -m snakemake --configfile workflow/overlays/million_runs.yaml)
"${study[@]}" --profile workflow/profiles/slurm --config "output=$state/slurm" "${runs[@]}"
"${study[@]}" --cores 2 --config "output=$state/local" shards=3 "${runs[@]}"

completed=$(squeue --noheader --states=COMPLETED | wc -l)
[ "$completed" -gt 0 ] || { echo "error: Slurm ran no job" >&2; exit 1; }
diff --recursive --exclude={logs,shards,records,'fig8_runtime.*',report.html,manifest.json} \
    "$state/slurm" "$state/local"
echo "Slurm completed $completed jobs. Every output that is not measured matches a local run."
