#!/bin/bash
# Runs a spec on a Ray cluster made of the job's nodes. Submit it with racing's environment active:
#   sbatch --nodes 8 slurm.sh tune.yaml --schedule eager
# The arguments are those of `racing run`. If the job ends early, the same command resumes the run.
#SBATCH --job-name=racing
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
#SBATCH --output=racing-%j.out
#SBATCH --error=racing-%j.log
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --no-kill
set -euo pipefail

most_requeues=5 # at the time limit. `sbatch --no-requeue` allows none.
restarts=${SLURM_RESTART_COUNT:-0}

# Standard output is for the last result alone, so everything else goes to the log.
if ((restarts)) && [[ -f /dev/stdout ]]; then : >/dev/stdout; fi
exec 3>&1 >&2

export RAY_USAGE_STATS_ENABLED=0
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d " \n") # srun passes it to every node
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
# Not in TMPDIR, which is often too long a path for Ray's sockets.
scratch=$(mktemp -u "${RAY_TMPDIR:-/tmp}/racing-XXXXXX")

# Runs on each node until the job ends. Unless it is told, Ray offers all that the machine has.
be_a_node() {
  folder=$1$SLURM_PROCID && shift
  mkdir -m 700 "$folder" || exit
  gpus=${SLURM_GPUS_ON_NODE:-0}
  megabytes=$((${SLURM_MEM_PER_GPU:-0} * gpus))
  ((megabytes)) || megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_PER_TASK))}
  if ((bytes = megabytes * 1024 * 1024)); then
    set -- "$@" --memory $((bytes * 4 / 5)) --object-store-memory $((bytes / 5))
  fi
  tries=3 # Ray gives up if it is slow to start, as from a busy network disk
  trap 'tries=0' TERM # Ray gets the signal too, and we clean up after it
  while ((tries-- > 0)); do
    ray start --block --temp-dir "$folder" "$@" \
      --num-cpus "$SLURM_CPUS_PER_TASK" --num-gpus "$gpus" \
      --min-worker-port 0 --max-worker-port 0 --dashboard-agent-listen-port 0 # jobs may share a node
  done
  rm -rf "$folder"
}

# Ray runs in job steps and not as a daemon, so Slurm can end all of it, however the job ends.
# `sbatch --gpus` counts those of all nodes, and a step asks for all unless it is given its share.
start_nodes() {
  srun --nodes "$1" --ntasks "$1" "$2" --cpus-per-task "$SLURM_CPUS_PER_TASK" \
    ${SLURM_GPUS:+"--gpus=$3"} \
    --export ALL --no-kill --kill-on-bad-exit=0 --wait 0 \
    bash -c "$(declare -f be_a_node); be_a_node \"\$@\"" racing "${@:4}" 3>&- &
}

stop_nodes() {
  scancel --signal TERM "$SLURM_JOB_ID" 2>/dev/null || true # reaches the steps, and not this script
  wait
  rm -rf "$scratch-h0" # after scancel, a step may be killed before it has cleaned up
}

out_of_time=false run=
trap 'out_of_time=true; [[ -z $run ]] || kill "$run"' USR1
trap : TERM # from scancel, which signals racing too. It then stores its work and reports.
trap stop_nodes EXIT

# This script runs on the job's first node, which is both the head and a worker.
all_gpus=${SLURM_GPUS:-0} own_gpus=${SLURM_GPUS_ON_NODE:-0} # the first may be like a100:4
start_nodes 1 "--nodelist=$SLURMD_NODENAME" "$own_gpus" \
  "$scratch-h" --head --port 0 --include-dashboard false
head=$!
until [[ -s $scratch-h0/ray_current_cluster ]]; do
  kill -0 "$head" 2>/dev/null || { echo "Ray's head did not start. The cause is above."; exit 1; }
  sleep 0.2
done
address=$(<"$scratch-h0/ray_current_cluster")
if ((others = SLURM_JOB_NUM_NODES - 1)); then
  rest=$((${all_gpus##*:} - own_gpus)) # with --exclusive, a node may have more than was asked for
  start_nodes "$others" "--exclude=$SLURMD_NODENAME" $((rest > others ? rest : others)) \
    "$scratch-" --address "$address"
fi
if $out_of_time; then echo "The time limit is too short to start a run."; exit 1; fi

racing run "$@" --ray "$address" >&3 &
run=$!
while kill -0 "$run" 2>/dev/null; do wait "$run" || true; done # a signal ends the wait early
status=0
wait "$run" || status=$?

if $out_of_time && ((status > 128 && restarts < most_requeues)); then
  echo "The time limit is near, so the job asks to be queued again."
  scontrol requeue "$SLURM_JOB_ID" || true
fi
exit "$status"
