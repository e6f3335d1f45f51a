#!/bin/bash
# Runs a spec on a Ray cluster made of the job's nodes. See docs/cluster.md.
#   sbatch --nodes 8 deploy/slurm.sh tune.yaml --width 1000
# Submit it with racing's environment active. If the job ends early, the same command resumes.
#SBATCH --job-name=racing
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
#SBATCH --no-kill
set -euo pipefail

export RAY_USAGE_STATS_ENABLED=0
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d " \n") # srun passes it to every node
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
port=$((20000 + SLURM_JOB_ID % 10000)) # jobs may share a node
address=$(hostname):$port

# This script runs on the job's first node, which is both the head and a worker.
ray start --head --port "$port" --num-cpus "$SLURM_CPUS_PER_TASK" --include-dashboard false

if ((others = SLURM_JOB_NUM_NODES - 1)); then
  srun --nodes "$others" --ntasks "$others" --exclude "$SLURMD_NODENAME" \
    --cpus-per-task "$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 --no-kill \
    ray start --address "$address" --num-cpus "$SLURM_CPUS_PER_TASK" --block &
fi

# With exec, the signal before the time limit reaches racing, which stores its work and reports.
# Slurm ends Ray's processes with the job.
exec racing run "$@" --ray "$address"
